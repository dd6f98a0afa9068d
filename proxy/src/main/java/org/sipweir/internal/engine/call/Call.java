package org.sipweir.internal.engine.call;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.backend.BackendLink;
import org.sipweir.internal.engine.call.CallRow.Fact;
import org.sipweir.internal.engine.policy.Allowance;
import org.sipweir.internal.engine.rows.Rows;
import org.sipweir.internal.engine.source.Seat;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.routing.Arrival;
import org.sipweir.internal.sip.routing.Token;

/**
 * What is remembered of one Call-ID that was let in. It finds the backend for clients that ignore
 * Record-Route, recognises the retry that answers a challenge, and meters the call's priority so
 * that one admitted call is no licence to flood.
 *
 * <p>This is a view of a row in the {@link CallTable}. It is valid until the event ends, or for as
 * long as a request of the call is pending. A call that is not remembered reads as a blank one, and
 * must be opened before it is changed.
 */
public final class Call {
  private static final int REQUESTS_PER_SECOND = 20;
  private static final int BURST = 64;
  private static final int MAX_CHALLENGES = 4;
  private static final int MAX_DIALOGS = 16;
  private static final long RETRY_NANOS = Duration.ofSeconds(32).toNanos();

  /** A call that stays silent for so long is taken to have ended unseen. */
  private static final long SILENCE_NANOS = Duration.ofHours(12).toNanos();

  private final CallTable table;
  private final Rows rows;
  private long key;
  private int row;

  Call(CallTable table) {
    this.table = table;
    rows = table.rows;
  }

  Call moveTo(long key, int row) {
    this.key = key;
    this.row = row;
    return this;
  }

  long key() {
    return key;
  }

  int row() {
    return row;
  }

  public boolean isRemembered() {
    return table.contains(row);
  }

  /** Begins to remember it, unless it is remembered. */
  public Call open(long nowNanos) {
    if (row == Rows.NONE) {
      row = table.add(key);
      rows.putLong(row, CallRow.ALLOWANCE_NANOS, nowNanos);
      rest(nowNanos);
    }
    return this;
  }

  /** Enters a request, for which the call is kept until the tracker is told that it is done. */
  public CallTracker track(Arrival request, boolean startsCall) {
    open(request.nanos());
    add(CallRow.PENDING, 1);
    add(CallRow.SETTING_UP, startsCall ? 1 : 0);
    table.forgetting.clear(row);
    return new CallTracker(table, table.at(row), startsCall, request);
  }

  void onRequestDone(boolean startsCall, long nowNanos) {
    add(CallRow.PENDING, -1);
    add(CallRow.SETTING_UP, startsCall ? -1 : 0);
    endIfOver(nowNanos);
    rest(nowNanos);
    freeIfUnused();
  }

  /** The backend that has the call. */
  public @Nullable BackendLink link() {
    return table.links.get(row);
  }

  /** Ties the call to a backend, unless it already has a dialog elsewhere. */
  void assign(@Nullable BackendLink backend) {
    if (backend != null && (!hasDialog() || link() == null)) {
      table.links.set(row, backend);
    }
  }

  /** Counts the call at its backend, or moves it there after a failover. */
  void count(long nowNanos) {
    BackendLink link = link();
    if (link != null && isRemembered()) {
      table.count.enter(row, link, nowNanos);
    }
  }

  /** Whether a 2xx to INVITE has been seen, which it has not if the call is older than sipweir. */
  boolean wasAnswered() {
    return Fact.ANSWERED.holds(rows, row);
  }

  /** Holds a place among its source's calls, for the INVITE that is about to be sent. */
  public void take(Seat seat) {
    table.seats.take(row, seat);
  }

  void setCaller(long tag, Span token) {
    rows.putLong(row, CallRow.CALLER_TAG, tag);
    put(CallRow.CALLER_TOKEN, table.texts.replace(get(CallRow.CALLER_TOKEN), token));
  }

  public boolean isCaller(long tag) {
    return get(CallRow.CALLER_TOKEN) != Rows.NONE && tag == rows.getLong(row, CallRow.CALLER_TAG);
  }

  /**
   * What was signed for the caller's INVITE, and so comes back in its later requests; empty if
   * nothing was. It is to be used at once.
   */
  public Span callerToken() {
    return table.texts.read(get(CallRow.CALLER_TOKEN));
  }

  /** The way to the party of a Route's token, if it has asked to move since. */
  public @Nullable Token wayOf(Token dialog) {
    Map<Token.Side, Token> moves = table.moves.get(row);
    return moves == null ? null : moves.get(dialog.outside());
  }

  void setWay(Token dialog, Token way) {
    Map<Token.Side, Token> moves =
        Objects.requireNonNullElseGet(table.moves.get(row), HashMap::new);
    if (moves.size() < MAX_DIALOGS || moves.containsKey(dialog.outside())) {
      moves.put(dialog.outside(), way);
      table.moves.set(row, moves);
    }
  }

  /** Makes this the sequel of the call that its INVITE names. */
  public void follow(DialogDirectory.Entry named) {
    table.directory.follow(key, named);
  }

  /** Lets requests of other calls find a dialog, until the call is over. */
  void list(long dialog) {
    BackendLink link = link();
    if (link != null && isRemembered() && addTo(CallRow.LISTED, dialog)) {
      table.directory.put(key, dialog, link.flow());
    }
  }

  private void unlist() {
    for (int top = get(CallRow.LISTED); top != Rows.NONE; top = table.dialogs.pop(top)) {
      table.directory.remove(key, table.dialogs.peek(top));
    }
    put(CallRow.LISTED, Rows.NONE);
  }

  /** Whether one more request may go ahead of new work. A BYE has a reserve of its own. */
  public boolean grantsPriority(boolean bye, long nowNanos) {
    Allowance allowance = allowance();
    boolean granted = allowance.take(bye ? BURST + MAX_DIALOGS : BURST, nowNanos);
    rows.putLong(row, CallRow.ALLOWANCE_NANOS, nowNanos + allowance.nanosUntilEmpty(nowNanos));
    return granted;
  }

  private Allowance allowance() {
    return new Allowance(REQUESTS_PER_SECOND, rows.getLong(row, CallRow.ALLOWANCE_NANOS));
  }

  public boolean awaitsRetry() {
    return Fact.AWAITS_RETRY.holds(rows, row);
  }

  /** Whether a challenge is waiting for its answer. Each one lets a single request through. */
  public boolean takeRetry() {
    boolean awaited = awaitsRetry();
    if (awaited) {
      Fact.AWAITS_RETRY.set(rows, row, false);
    }
    return awaited;
  }

  void onChallenge() {
    add(CallRow.CHALLENGES, 1);
    Fact.AWAITS_RETRY.set(rows, row, get(CallRow.CHALLENGES) <= MAX_CHALLENGES);
  }

  /** Whether a dialog is the call's, or may be an early one of an INVITE that is still open. */
  public boolean owns(long dialog) {
    return get(CallRow.SETTING_UP) > 0 || table.dialogs.contains(get(CallRow.DIALOGS), dialog);
  }

  boolean hasDialog() {
    return get(CallRow.DIALOGS) != Rows.NONE;
  }

  void addDialog(long dialog) {
    Fact.ANSWERED.set(rows, row, true);
    addTo(CallRow.DIALOGS, dialog);
    list(dialog);
  }

  void removeDialog(long dialog, long endedNanos) {
    put(CallRow.DIALOGS, table.dialogs.remove(get(CallRow.DIALOGS), dialog));
    endIfOver(endedNanos);
  }

  private void endIfOver(long endedNanos) {
    // A seat for each INVITE or dialog, since a caller could give many calls one Call-ID.
    int alive = get(CallRow.SETTING_UP) + table.dialogs.depth(get(CallRow.DIALOGS));
    table.seats.keep(row, alive);
    if (alive == 0) {
      unlist();
      table.count.onEnded(row, endedNanos);
    }
  }

  /** Decides how much longer the call is remembered if nothing more happens. */
  void rest(long nowNanos) {
    if (get(CallRow.PENDING) == 0 && isRemembered()) {
      long nanos = hasDialog() ? SILENCE_NANOS : awaitsRetry() ? RETRY_NANOS : 0;
      table.forgetting.set(row, nowNanos + nanos);
    }
  }

  void onRested(long nowNanos) {
    // Forgetting it before the bucket is empty would hand a flood a fresh allowance.
    long owed = allowance().nanosUntilEmpty(nowNanos);
    if (owed > 0) {
      table.forgetting.set(row, nowNanos + owed);
    } else {
      forget();
    }
  }

  /** Takes the call out of the table and the count, whether or not it has ended. */
  void forget() {
    table.seats.keep(row, 0);
    table.count.leave(row);
    unlist();
    table.directory.forget(key);
    table.remove(row);
    freeIfUnused();
  }

  /** The row of a forgotten call serves its pending requests to their end. */
  private void freeIfUnused() {
    if (get(CallRow.PENDING) == 0 && !isRemembered()) {
      while (hasDialog()) {
        put(CallRow.DIALOGS, table.dialogs.pop(get(CallRow.DIALOGS)));
      }
      setCaller(0, Span.EMPTY);
      table.links.take(row);
      table.moves.take(row);
      rows.remove(row);
      row = Rows.NONE;
    }
  }

  /** Adds a dialog to one of the stacks, unless that has it or is full. */
  private boolean addTo(int field, long dialog) {
    int top = get(field);
    boolean adds = !table.dialogs.contains(top, dialog) && table.dialogs.depth(top) < MAX_DIALOGS;
    if (adds) {
      put(field, table.dialogs.push(top, dialog));
    }
    return adds;
  }

  private int get(int field) {
    return rows.getInt(row, field);
  }

  private void put(int field, int value) {
    rows.putInt(row, field, value);
  }

  private void add(int field, int more) {
    put(field, get(field) + more);
  }
}
