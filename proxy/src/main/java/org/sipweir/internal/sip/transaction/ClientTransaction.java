package org.sipweir.internal.sip.transaction;

import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.message.Derived;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Via;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.SendFailure;

/**
 * Delivers one request and collects its responses (RFC 3261 section 17.1). It also runs a proxy's
 * Timer C and the rules for CANCEL (sections 16.8 and 9.1), which turn on its state.
 *
 * <p>It departs from the RFC in two ways: it may be held back before its first send, and it asks
 * before each retransmission. The timers run on whatever the answer is.
 */
public final class ClientTransaction extends Transaction {
  /** The transaction user. */
  public interface User {
    /** A response came that is not the repeat of a final one, or is any 2xx to INVITE. */
    void onResponse(SipMessage response, Via via, long nowNanos);

    /** Timer A or E has fired. */
    boolean mayResend(long nowNanos);

    void onTimeout(long nowNanos);

    void onTransportError(SendFailure failure, long nowNanos);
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

  private static final byte[] NOTHING = {};

  /** The user of a CANCEL, whose outcome changes nothing, and of what has completed. */
  private static final User NOBODY =
      new User() {
        @Override
        public void onResponse(SipMessage response, Via via, long nowNanos) {}

        @Override
        public boolean mayResend(long nowNanos) {
          return true;
        }

        @Override
        public void onTimeout(long nowNanos) {}

        @Override
        public void onTransportError(SendFailure failure, long nowNanos) {}
      };

  private final Method method;
  private Flow flow;
  private @Nullable Runnable onNoTcp;
  private User user;
  private State state = State.HELD;

  /** The request, and after a failure response to INVITE its ACK. */
  private byte[] outgoing;

  private boolean cancelled;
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
      byte[] request,
      Flow flow,
      User user,
      long nowNanos) {
    super(table, method == Method.CANCEL ? Keys.cancelOf(branch) : branch);
    this.method = method;
    this.flow = flow;
    this.user = user;
    outgoing = request;
    keeps(request.length);
    deadlineNanos = nowNanos + table.timing.timeout();
    table.wheel.set(this, deadlineNanos);
    // A caller on a stream can send a request again after its server transaction has gone.
    ClientTransaction earlier = table.clients.get(key);
    if (earlier != null) {
      earlier.giveUp(nowNanos);
    }
    table.clients.put(key, this);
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
    keep(Derived.over(other.transport().name(), outgoing));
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

  boolean matches(SipMessage response, Via via) {
    return state != State.HELD
        && response.method() == method
        && (via.sentBy().is(flow.listener().inner().sentBy())
            || via.sentBy().is(flow.listener().outer().sentBy()));
  }

  public void onResponse(SipMessage response, Via via, long nowNanos) {
    User listening = user;
    int status = response.status();
    switch (state) {
      case CALLING, PROCEEDING -> {
        if (status < 200) {
          proceed(status, nowNanos);
        } else {
          complete(response, nowNanos);
        }
        listening.onResponse(response, via, nowNanos);
      }
      case ACCEPTED -> {
        if (status / 100 == 2) {
          listening.onResponse(response, via, nowNanos);
        }
      }
      case COMPLETED -> {
        if (method == Method.INVITE && status >= 300) {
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
      state = State.ACCEPTED;
      keep(NOTHING);
      linger(table.timing.timeout(), nowNanos); // Timer M
      return;
    }
    state = State.COMPLETED;
    user = NOBODY;
    if (method == Method.INVITE) {
      keep(Derived.ack(outgoing, response));
      transmit();
      linger(flow.isStream() ? 0 : table.timing.d(), nowNanos);
    } else {
      keep(NOTHING);
      linger(flow.isStream() ? 0 : Timing.T4, nowNanos); // Timer K
    }
  }

  @Override
  protected void expire(long nowNanos) {
    if (state == State.COMPLETED || state == State.ACCEPTED) {
      terminate();
    } else if (nowNanos - deadlineNanos < 0) {
      retransmit(nowNanos);
    } else if (method == Method.INVITE && state == State.PROCEEDING && !cancelled) {
      cancel(nowNanos);
    } else {
      giveUp(nowNanos);
    }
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
            table, key, Method.CANCEL, Derived.cancel(outgoing), flow, NOBODY, nowNanos)
        .start(nowNanos);
    deadlineNanos = nowNanos + table.timing.timeout();
    table.wheel.set(this, deadlineNanos);
  }

  private boolean retransmits() {
    return !flow.isStream()
        && (state == State.CALLING || (state == State.PROCEEDING && method != Method.INVITE));
  }

  private void transmit() {
    table.network.send(flow, outgoing, this::onSendFailure);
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
    boolean unanswered = state != State.COMPLETED && state != State.ACCEPTED;
    terminate();
    if (unanswered) {
      user.onTimeout(nowNanos);
    }
  }

  @Override
  public void terminate() {
    if (state != State.TERMINATED) {
      state = State.TERMINATED;
      outgoing = NOTHING;
      table.clients.remove(key);
      release();
    }
  }

  private void keep(byte[] bytes) {
    outgoing = bytes;
    keeps(bytes.length);
  }
}
