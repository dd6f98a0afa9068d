package org.sipweir.internal.engine.call;

import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.backend.BackendLink;
import org.sipweir.internal.engine.policy.Allowance;
import org.sipweir.internal.engine.source.Seat;
import org.sipweir.internal.sip.routing.Signed;
import org.sipweir.internal.sip.routing.Token;
import org.sipweir.internal.sip.transaction.Timer;

/**
 * What is remembered of one Call-ID that was let in. It finds the backend for clients that ignore
 * Record-Route, recognises the retry that answers a challenge, and meters the call's priority so
 * that one admitted call is no licence to flood. From its INVITE to its end it is also a {@link
 * CountedCall}.
 */
public final class Call extends Timer {
  private static final int REQUESTS_PER_SECOND = 20;
  private static final int BURST = 64;
  private static final int MAX_CHALLENGES = 4;
  private static final int MAX_DIALOGS = 16;
  private static final long RETRY_NANOS = Duration.ofSeconds(32).toNanos();

  /** A call that stays silent for so long is taken to have ended unseen. */
  private static final long SILENCE_NANOS = Duration.ofHours(12).toNanos();

  private static final long[] NONE = {};

  final long key;
  // Its place in the table, which lists its calls from the oldest to the newest.
  boolean inTable;
  @Nullable Call older;
  @Nullable Call newer;

  private final CallTable table;
  private final Allowance allowance;
  private long[] dialogs = NONE;
  private long[] listed = NONE;
  private DialogDirectory.@Nullable Entry entry;
  private @Nullable Map<Token.Side, Token> moves;
  private @Nullable Seat latestSeat;
  private int seats;
  private int pending;
  private int settingUp;
  private int challenges;
  private boolean awaitsRetry;
  private long callerTag;
  private @Nullable BackendLink link;
  private @Nullable Signed caller;
  private @Nullable CountedCall counted;
  private boolean wasAnswered;

  Call(CallTable table, long key, long nowNanos) {
    this.table = table;
    this.key = key;
    allowance = new Allowance(REQUESTS_PER_SECOND, nowNanos);
  }

  /** The backend that has the call. */
  public @Nullable BackendLink link() {
    return link;
  }

  /** Ties the call to a backend, unless it already has a dialog elsewhere. */
  void assign(@Nullable BackendLink backend) {
    if (backend != null && (link == null || dialogs.length == 0)) {
      link = backend;
    }
  }

  /** Counts the call at its backend, or moves it there after a failover. */
  void count(long nowNanos) {
    if (link != null && (counted == null || !counted.isAt(link)) && inTable) {
      uncount();
      counted = new CountedCall(table, this, link, nowNanos);
    }
  }

  /** Its place in its backend's count, while it is in progress. */
  @Nullable CountedCall counted() {
    return counted;
  }

  /** Whether a 2xx to INVITE has been seen, which it has not if the call is older than sipweir. */
  boolean wasAnswered() {
    return wasAnswered;
  }

  /** Takes the call out of the count without its having ended. */
  void onForgotten() {
    keepSeats(0);
    uncount();
  }

  private void uncount() {
    if (counted != null) {
      counted.forget();
      counted = null;
    }
  }

  /** Holds a place among its source's calls, for the INVITE that is about to be sent. */
  public void take(Seat seat) {
    latestSeat = seat.after(latestSeat);
    seats++;
  }

  /** One for each INVITE or dialog, since a caller could give many calls one Call-ID. */
  void keepSeats(int most) {
    for (; seats > most && latestSeat != null; seats--) {
      latestSeat = latestSeat.leave();
    }
  }

  void setCaller(long tag, Signed token) {
    callerTag = tag;
    caller = token;
  }

  /** The way to the party with this tag, if it is the caller. */
  public @Nullable Token wayTo(long tag) {
    return tag == callerTag && caller != null ? caller.token() : null;
  }

  /** What was signed for the caller's INVITE, and so comes back in its later requests. */
  public @Nullable Signed signed() {
    return caller;
  }

  /** The way to the party of a Route's token, if it has asked to move since. */
  public @Nullable Token wayOf(Token dialog) {
    return moves == null ? null : moves.get(dialog.outside());
  }

  void setWay(Token dialog, Token way) {
    moves = moves == null ? new HashMap<>(4) : moves;
    if (moves.size() < MAX_DIALOGS || moves.containsKey(dialog.outside())) {
      moves.put(dialog.outside(), way);
    }
  }

  /** Makes this the sequel of the call that its INVITE names. */
  public void follow(DialogDirectory.Entry named) {
    entry = named;
  }

  /** Lets requests of other calls find a dialog, until the call is over. */
  void list(long dialog) {
    if (link == null || indexOf(listed, dialog) >= 0 || listed.length == MAX_DIALOGS || !inTable) {
      return;
    }
    if (entry == null || !entry.backend().equals(link.flow())) {
      entry = new DialogDirectory.Entry(link.flow());
    }
    listed = plus(listed, dialog);
    table.directory.put(key, dialog, entry);
  }

  void unlist() {
    for (long dialog : listed) {
      table.directory.remove(key, dialog);
    }
    listed = NONE;
  }

  /** Whether one more request may go ahead of new work. A BYE has a reserve of its own. */
  public boolean grantsPriority(boolean bye, long nowNanos) {
    return allowance.take(bye ? BURST + MAX_DIALOGS : BURST, nowNanos);
  }

  public boolean awaitsRetry() {
    return awaitsRetry;
  }

  /** Whether a challenge is waiting for its answer. Each one lets a single request through. */
  public boolean takeRetry() {
    boolean awaited = awaitsRetry;
    awaitsRetry = false;
    return awaited;
  }

  void onChallenge() {
    awaitsRetry = ++challenges <= MAX_CHALLENGES;
  }

  /** Whether a dialog is the call's, or may be an early one of an INVITE that is still open. */
  public boolean owns(long dialog) {
    return settingUp > 0 || indexOf(dialogs, dialog) >= 0;
  }

  void onRequest(boolean startsCall) {
    pending++;
    settingUp += startsCall ? 1 : 0;
    table.wheel.clear(this);
  }

  void onRequestDone(boolean startsCall, long nowNanos) {
    pending--;
    settingUp -= startsCall ? 1 : 0;
    endIfOver(nowNanos);
    rest(nowNanos);
  }

  void addDialog(long dialog) {
    wasAnswered = true;
    if (indexOf(dialogs, dialog) < 0 && dialogs.length < MAX_DIALOGS) {
      dialogs = plus(dialogs, dialog);
    }
    list(dialog);
  }

  void removeDialog(long dialog, long nowNanos) {
    int index = indexOf(dialogs, dialog);
    if (index >= 0) {
      dialogs[index] = dialogs[dialogs.length - 1];
      dialogs = dialogs.length == 1 ? NONE : Arrays.copyOf(dialogs, dialogs.length - 1);
    }
    endIfOver(nowNanos);
  }

  /** Decides how much longer the call is remembered if nothing more happens. */
  void rest(long nowNanos) {
    if (pending == 0 && inTable) {
      long nanos = dialogs.length > 0 ? SILENCE_NANOS : awaitsRetry ? RETRY_NANOS : 0;
      table.wheel.set(this, nowNanos + nanos);
    }
  }

  @Override
  protected void expire(long nowNanos) {
    // Forgetting it before the bucket is empty would hand a flood a fresh allowance.
    long owed = allowance.nanosUntilEmpty(nowNanos);
    if (owed > 0) {
      table.wheel.set(this, nowNanos + owed);
    } else {
      table.remove(this);
    }
  }

  private void endIfOver(long nowNanos) {
    keepSeats(settingUp + dialogs.length);
    if (settingUp > 0 || dialogs.length > 0) {
      return;
    }
    unlist();
    if (counted != null) {
      counted.end(nowNanos);
      counted = null;
    }
  }

  private static long[] plus(long[] dialogs, long dialog) {
    long[] more = Arrays.copyOf(dialogs, dialogs.length + 1);
    more[dialogs.length] = dialog;
    return more;
  }

  private static int indexOf(long[] dialogs, long dialog) {
    for (int i = 0; i < dialogs.length; i++) {
      if (dialogs[i] == dialog) {
        return i;
      }
    }
    return -1;
  }
}
