package org.sipweir.internal.sip.transaction;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.Text;
import org.sipweir.internal.sip.message.Via;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.SendFailure;

/**
 * Delivers one request and collects its responses (RFC 3261 section 17.1). It also runs a proxy's
 * Timer C and the rules for CANCEL (sections 16.8 and 9.1), which turn on its state.
 *
 * <p>It departs from the RFC in three ways. It may be held back before its first send. It asks
 * before each retransmission, and the timers run on whatever the answer is. And a BYE outlives
 * Timer F while it awaits its turn, since nobody would send it again.
 */
public final class ClientTransaction extends Transaction {
  /** The transaction user. */
  public interface User {
    /** A response came that is not the repeat of a final one, or is any 2xx to INVITE. */
    void onResponse(SipMessage response, long nowNanos);

    /** Timer A or E has fired. */
    default boolean mayResend(long nowNanos) {
      return true;
    }

    /** Whether the next hop is alive, and has yet to get to the request. */
    default boolean awaitsTurn(long nowNanos) {
      return false;
    }

    default void onTimeout(long nowNanos) {}

    default void onTransportError(SendFailure failure, long nowNanos) {}
  }

  /** Takes the place of the users of accepted INVITEs, which are not kept. */
  public interface Heir {
    /** The user for one more 2xx, from what was given to {@link #awaitMoreAnswers}. */
    User userFor(Flow downstream, Flow upstream, ByteBuffer note);
  }

  private enum State {
    HELD,
    /** Called Trying for requests other than INVITE. */
    CALLING,
    PROCEEDING,
    COMPLETED,
    ACCEPTED,
    TERMINATED
  }

  private static final State[] STATES = State.values();
  private static final Method[] METHODS = Method.values();

  /** The user of a CANCEL, whose outcome changes nothing, and of what has completed. */
  private static final User NOBODY = (response, nowNanos) -> {};

  /** Some ten minutes, in which even a starved server gets through thousands of requests. */
  private static final int MOST_EXTENSIONS = 18;

  private final Method method;
  private Flow flow;
  private @Nullable Runnable onNoTcp;
  private final User user;
  private State state = State.HELD;

  private boolean cancelled;
  private int extensions;
  private long intervalNanos;
  private long deadlineNanos;

  /**
   * Enters a transaction in the table, where it waits for {@link #start} until it times out.
   *
   * @param branch the key that the request's branch was made from
   */
  public ClientTransaction(
      TransactionTable table,
      long branch,
      Method method,
      Span request,
      Flow flow,
      User user,
      long nowNanos) {
    super(table, method == Method.CANCEL ? Keys.cancelOf(branch) : branch);
    this.method = method;
    this.flow = flow;
    this.user = user;
    open(0);
    keep(request);
    deadlineNanos = nowNanos + table.timing.timeout();
    table.wheel.set(this, deadlineNanos);
    // A caller on a stream can send a request again after its server transaction has gone.
    ClientTransaction earlier = table.clients.get(key);
    if (earlier != null) {
      earlier.giveUp(nowNanos);
    }
    table.clients.put(key, this);
  }

  /** Brings a finished transaction back, outside the table, to deal with one response. */
  ClientTransaction(
      TransactionTable table, long key, RecordLog.Found<Flow, Flow> record, Heir heir) {
    super(table, key);
    ByteBuffer content = record.content();
    flow = FlowNote.read(record.first(), content);
    Flow upstream = FlowNote.read(record.second(), content);
    state = STATES[content.get()];
    method = METHODS[content.get()];
    if (state == State.ACCEPTED) {
      user = heir.userFor(flow, upstream, content.slice());
    } else {
      user = NOBODY;
      kept = Span.copyOf(content);
    }
  }

  /** Enters an INVITE's transaction again that was {@link #putAway}. */
  public ClientTransaction(TransactionTable table, Memo memo, User user) {
    super(table, memo);
    this.user = user;
    method = Method.INVITE;
    state = State.PROCEEDING;
    flow = memo.flow();
    deadlineNanos = memo.number();
    table.wheel.set(this, deadlineNanos);
    table.clients.put(key, this);
  }

  /** Whether it is an INVITE that has been heard, and has nothing to do until Timer C. */
  public boolean onlyWaits() {
    return method == Method.INVITE && state == State.PROCEEDING && !cancelled;
  }

  public long deadlineNanos() {
    return deadlineNanos;
  }

  /** Takes out one that {@link #onlyWaits}. It must be back before a response or its deadline. */
  @Override
  public void putAway(Memo memo) {
    super.putAway(memo);
    memo.put(flow).put(deadlineNanos);
    table.clients.remove(key);
  }

  /**
   * Has a request for a UDP flow try TCP first, and go by UDP if no connection is to be had
   * (section 18.1.1). Call it before {@link #start}.
   */
  public void preferTcp(Runnable onNoTcp) {
    this.onNoTcp = onNoTcp;
    moveTo(flow.overTcp());
  }

  private void moveTo(Flow other) {
    flow = other;
    keep(table.derived.over(other.transport().name(), kept));
  }

  public void start(long nowNanos) {
    if (state != State.HELD) {
      return;
    }
    state = State.CALLING;
    deadlineNanos = nowNanos + table.timing.timeout(); // Timer B or F
    sendFirst(nowNanos);
  }

  private void sendFirst(long nowNanos) {
    intervalNanos = table.timing.t1(); // Timer A or E
    wakeAtEarlier(flow.isStream() ? deadlineNanos : nowNanos + intervalNanos, deadlineNanos);
    transmit();
  }

  public boolean isHeld() {
    return state == State.HELD;
  }

  /** Sends a copy now, if the timers would ever send one. */
  public void resend() {
    if (retransmits()) {
      transmit();
    }
  }

  /** Cancels an INVITE as soon as that is allowed: once it has had a provisional response. */
  public void cancel(long nowNanos) {
    if (method == Method.INVITE && !cancelled) {
      cancelled = true;
      if (state == State.PROCEEDING) {
        sendCancel(nowNanos);
      }
    }
  }

  boolean matches(SipMessage response) {
    Via via = response.via();
    return state != State.HELD
        && response.method() == method
        && (via.sentBy().is(flow.listener().inner().sentBy())
            || via.sentBy().is(flow.listener().outer().sentBy()));
  }

  public void onResponse(SipMessage response, long nowNanos) {
    int status = response.status();
    switch (state) {
      case CALLING, PROCEEDING -> {
        if (status < 200) {
          proceed(status, nowNanos);
        } else {
          complete(response, nowNanos);
        }
        user.onResponse(response, nowNanos);
      }
      case ACCEPTED -> {
        if (status / 100 == 2) {
          user.onResponse(response, nowNanos);
        }
      }
      case COMPLETED -> {
        if (method == Method.INVITE && status >= 300 && !kept.isEmpty()) {
          transmit();
        }
      }
      case HELD, TERMINATED -> {}
    }
  }

  private void proceed(int status, long nowNanos) {
    boolean first = state == State.CALLING;
    state = State.PROCEEDING;
    if (method != Method.INVITE) {
      intervalNanos = table.timing.t2();
    } else if (cancelled) {
      if (first) {
        sendCancel(nowNanos);
      }
    } else if (first || status > 100) {
      deadlineNanos = nowNanos + Timing.C;
      table.wheel.set(this, deadlineNanos);
    }
  }

  private void complete(SipMessage response, long nowNanos) {
    if (method == Method.INVITE && response.status() < 300) {
      leaveAs(State.ACCEPTED);
      return;
    }
    state = State.COMPLETED;
    boolean invite = method == Method.INVITE;
    keep(invite ? table.derived.ack(kept, response) : Span.EMPTY);
    if (invite) {
      transmit();
    }
    if (!flow.isStream()) {
      linger(flow, kept, nowNanos + (invite ? table.timing.d() : Timing.T4)); // Timer D or K
    }
    leaveAs(State.COMPLETED);
  }

  /**
   * Has any further 2xx to this accepted INVITE go to the {@link Heir}, until Timer M (RFC 6026).
   *
   * @param note the little that it needs to know
   */
  public void awaitMoreAnswers(Flow upstream, Span note, long nowNanos) {
    linger(upstream, note, nowNanos + table.timing.timeout());
  }

  @SuppressWarnings("EnumOrdinal") // read back by this class alone
  private void linger(Flow upstream, Span rest, long dueNanos) {
    Text record = table.record.clear();
    Flow first = FlowNote.write(flow, record);
    Flow second = FlowNote.write(upstream, record);
    record.addBinary(state.ordinal(), 1).addBinary(method.ordinal(), 1);
    record.add(record.length() + rest.length() <= RecordLog.LARGEST ? rest : Span.EMPTY);
    table.finishedClients.add(key, record.span(), first, second, dueNanos);
  }

  @Override
  protected void expire(long nowNanos) {
    if (nowNanos - deadlineNanos < 0) {
      retransmit(nowNanos);
    } else if (onlyWaits()) {
      cancel(nowNanos);
    } else if (method == Method.BYE && extensions < MOST_EXTENSIONS && user.awaitsTurn(nowNanos)) {
      extend(nowNanos);
    } else {
      giveUp(nowNanos);
    }
  }

  private void extend(long nowNanos) {
    extensions++;
    deadlineNanos = nowNanos + table.timing.timeout();
    wakeAtEarlier(retransmits() ? nowNanos + intervalNanos : deadlineNanos, deadlineNanos);
  }

  private void retransmit(long nowNanos) {
    intervalNanos =
        method == Method.INVITE
            ? 2 * intervalNanos
            : Math.min(2 * intervalNanos, table.timing.t2());
    wakeAgain(intervalNanos, deadlineNanos, nowNanos);
    if (user.mayResend(nowNanos)) {
      resend();
    }
  }

  private void sendCancel(long nowNanos) {
    new ClientTransaction(
            table, key, Method.CANCEL, table.derived.cancel(kept), flow, NOBODY, nowNanos)
        .start(nowNanos);
    deadlineNanos = nowNanos + table.timing.timeout();
    table.wheel.set(this, deadlineNanos);
  }

  private boolean retransmits() {
    return !flow.isStream()
        && (state == State.CALLING || (state == State.PROCEEDING && method != Method.INVITE));
  }

  private void transmit() {
    table.network.send(flow, kept, this::onSendFailure);
  }

  private void onSendFailure(SendFailure failure) {
    if (state != State.CALLING) {
      return;
    }
    if (flow.isDetour()) {
      if (onNoTcp != null && failure == SendFailure.UNREACHABLE) {
        onNoTcp.run();
      }
      moveTo(flow.home());
      sendFirst(table.nowNanos());
    } else {
      terminate();
      user.onTransportError(failure, table.nowNanos());
    }
  }

  private void giveUp(long nowNanos) {
    terminate();
    user.onTimeout(nowNanos);
  }

  @Override
  public void terminate() {
    if (state == State.HELD || state == State.CALLING || state == State.PROCEEDING) {
      leaveAs(State.TERMINATED);
    }
  }

  private void leaveAs(State last) {
    state = last;
    table.clients.remove(key);
    release();
  }
}
