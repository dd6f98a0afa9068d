package org.sipweir.internal.sip.transaction;

import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.Text;
import org.sipweir.internal.sip.transport.Flow;

/** Absorbs the repeats of one request and sees its responses delivered (RFC 3261 section 17.2). */
public final class ServerTransaction extends Transaction {
  /** The transaction user, which is forgotten at the final response. */
  public interface User {
    /** A request other than INVITE has gone unanswered for so long that it is due a 100. */
    void onTryingDue(long nowNanos);

    void onCancel(long nowNanos);

    /** The time given to {@link #awaitQuiet} has come. */
    void onQuiet(long nowNanos);
  }

  private enum State {
    /** Trying too, which differs only in having no response to repeat. */
    PROCEEDING,
    COMPLETED,
    CONFIRMED,
    ACCEPTED,
    TERMINATED
  }

  private static final State[] STATES = State.values();

  private final ReturnPath path;
  private final boolean invite;
  private final Runnable onAbsorbed;
  private State state = State.PROCEEDING;
  private @Nullable User user;

  private long intervalNanos;
  private long deadlineNanos;

  /**
   * Enters a new transaction in the table.
   *
   * @param onAbsorbed run for each repeat of the request
   */
  public ServerTransaction(
      TransactionTable table,
      long key,
      SipMessage request,
      ReturnPath path,
      Runnable onAbsorbed,
      long nowNanos) {
    super(table, key);
    this.path = path;
    this.onAbsorbed = onAbsorbed;
    invite = request.method() == Method.INVITE;

    table.servers.put(key, this);
    table.pending++;
    open(request.length());
    if (!invite) {
      deadlineNanos = nowNanos + table.timing.timeout(); // the sender's Timer F
      table.wheel.set(this, nowNanos + table.timing.tryingDelay());
    }
  }

  /** Brings a finished transaction back, outside the table, to deal with one message. */
  ServerTransaction(TransactionTable table, long key, RecordLog.Found<Flow, Runnable> record) {
    super(table, key);
    Flow flow = FlowNote.read(record.first(), record.content());
    path = new ReturnPath(flow, flow.remote().getPort());
    onAbsorbed = record.second();
    state = STATES[record.content().get()];
    invite = state != State.COMPLETED;
    kept = Span.copyOf(record.content());
  }

  /** Enters an INVITE's transaction again that was {@link #putAway}. It has no user yet. */
  public ServerTransaction(TransactionTable table, Memo memo) {
    super(table, memo);
    path = new ReturnPath(memo.flow(), (int) memo.number());
    onAbsorbed = memo.reference(Runnable.class);
    invite = true;
    table.servers.put(key, this);
  }

  /** Tells the user when an INVITE has still had no final response by then. */
  public void awaitQuiet(long dueNanos) {
    if (invite && state == State.PROCEEDING) {
      table.wheel.set(this, dueNanos);
    }
  }

  /** Takes a quiet transaction out of the table. It must be back before its next message. */
  @Override
  public void putAway(Memo memo) {
    super.putAway(memo);
    memo.put(path.flow()).put(path.sentByPort()).refer(onAbsorbed);
    table.servers.remove(key);
  }

  public ReturnPath path() {
    return path;
  }

  public void setUser(User user) {
    this.user = user;
  }

  public boolean isStream() {
    return path.flow().isStream();
  }

  /** Sends a response if the state allows it. After a final one, that is only a 2xx to INVITE. */
  public void respond(int status, Span response, long nowNanos) {
    boolean accepts = invite && status / 100 == 2;
    if (state == State.TERMINATED || (state != State.PROCEEDING && !accepts)) {
      return;
    }
    path.send(table.network, response);
    if (state != State.PROCEEDING) {
      return;
    }
    if (status < 200) {
      keep(response);
    } else if (accepts) {
      linger(State.ACCEPTED, Span.EMPTY, table.timing.timeout(), nowNanos); // Timer L
    } else if (invite) {
      keep(response);
      awaitAck(nowNanos);
    } else {
      linger(State.COMPLETED, response, isStream() ? 0 : table.timing.timeout(), nowNanos); // J
    }
  }

  private void awaitAck(long nowNanos) {
    enter(State.COMPLETED);
    deadlineNanos = nowNanos + table.timing.timeout(); // Timer H
    intervalNanos = table.timing.t1(); // Timer G
    wakeAtEarlier(isStream() ? deadlineNanos : nowNanos + intervalNanos, deadlineNanos);
  }

  /** Ends with no response (RFC 4320), and absorbs repeats until the sender has given up too. */
  public void fallSilent(long nowNanos) {
    if (state == State.PROCEEDING) {
      linger(State.COMPLETED, Span.EMPTY, isStream() ? 0 : deadlineNanos - nowNanos, nowNanos);
    }
  }

  /** The request came again. */
  public void onRepeat() {
    onAbsorbed.run();
    if (!kept.isEmpty() && state != State.CONFIRMED) {
      path.send(table.network, kept);
    }
  }

  /** Returns whether the ACK ends here. If not, it belongs to a 2xx and is to be routed. */
  public boolean absorbs(SipMessage ack, long nowNanos) {
    return switch (state) {
      case PROCEEDING -> true;
      case ACCEPTED, TERMINATED -> false;
      case CONFIRMED -> acknowledgesFailure(ack);
      case COMPLETED -> {
        boolean ours = acknowledgesFailure(ack);
        if (ours) {
          linger(State.CONFIRMED, kept, isStream() ? 0 : Timing.T4, nowNanos); // Timer I
        }
        yield ours;
      }
    };
  }

  private boolean acknowledgesFailure(SipMessage ack) {
    Span tag = ack.tag(Header.TO);
    return kept.isEmpty()
        || tag.isEmpty()
        || table.derived.read(kept).tag(Header.TO).sameBytes(tag);
  }

  /** A CANCEL matched. It has no effect once there is a final response. */
  public void onCancel(long nowNanos) {
    if (user != null) {
      user.onCancel(nowNanos);
    }
  }

  @Override
  protected void expire(long nowNanos) {
    if (state == State.PROCEEDING) {
      if (user != null && invite) {
        user.onQuiet(nowNanos);
      } else if (user != null) {
        user.onTryingDue(nowNanos);
      }
    } else if (nowNanos - deadlineNanos < 0) {
      path.send(table.network, kept);
      intervalNanos = Math.min(2 * intervalNanos, table.timing.t2());
      wakeAgain(intervalNanos, deadlineNanos, nowNanos);
    } else {
      terminate();
    }
  }

  @Override
  public void terminate() {
    if (state != State.TERMINATED) {
      leaveAs(State.TERMINATED);
    }
  }

  /** Leaves a record that waits out repeats for so long. */
  @SuppressWarnings("EnumOrdinal") // read back by this class alone
  private void linger(State last, Span response, long nanos, long nowNanos) {
    if (nanos > 0) {
      Text record = table.record.clear();
      Flow named = FlowNote.write(path.flow(), record);
      record.addBinary(last.ordinal(), 1);
      record.add(record.length() + response.length() <= RecordLog.LARGEST ? response : Span.EMPTY);
      table.finishedServers.add(key, record.span(), named, onAbsorbed, nowNanos + nanos);
    }
    leaveAs(last);
  }

  private void leaveAs(State last) {
    enter(last);
    table.servers.remove(key);
    release();
  }

  private void enter(State next) {
    if (state == State.PROCEEDING) {
      table.pending--;
    }
    state = next;
    user = null;
  }
}
