package org.sipweir.example;

import java.util.random.RandomGenerator;
import javax.sip.ClientTransaction;
import javax.sip.SipException;
import javax.sip.header.ReasonHeader;
import javax.sip.header.RetryAfterHeader;
import javax.sip.message.Response;
import org.sipweir.control.Backend;
import org.sipweir.control.ControlSettings;
import org.sipweir.control.Hint;
import org.sipweir.control.Pool;
import org.sipweir.control.PoolListener;
import org.sipweir.control.PoolStatus;
import org.sipweir.control.Request;
import org.sipweir.control.Ticket;
import org.sipweir.control.Work;

/**
 * Keeps a JAIN-SIP application from overloading its one server. This is all the glue there is: each
 * client transaction carries its {@link Ticket} as application data.
 *
 * <p>One thread must make all the calls.
 */
final class CallGuard implements PoolListener {
  /** Makes a transaction that is ready to send. */
  interface Transactions {
    ClientTransaction create() throws SipException;
  }

  private final Pool pool;
  private final Backend server;
  private final Transactions options;

  /** {@code options} makes the OPTIONS with which the control asks a quiet server for news. */
  CallGuard(Transactions options) {
    this.options = options;
    pool = new Pool(ControlSettings.defaults(), RandomGenerator.getDefault(), this, now());
    server = pool.put("server", 1, 0, now());
  }

  /** To be called every 10 to 20 ms. */
  void tick() {
    pool.tick(now());
  }

  /** Sends an INVITE if the server has room, and says whether it did. */
  boolean call(Transactions invite) throws SipException {
    if (!(pool.admit(Work.CALL, false, 0, 1, now()) instanceof Backend backend)) {
      return false;
    }
    var request = new Outgoing(invite.create());
    request.start(backend.begin(Work.CALL, request, now()));
    return true;
  }

  /** Sends a request within a call, now or as soon as the server has room. */
  void follow(ClientTransaction transaction) {
    var request = new Outgoing(transaction);
    request.start(server.follow(Work.OTHER, request, false, now()));
  }

  void onResponse(ClientTransaction transaction, Response response) {
    Ticket ticket = (Ticket) transaction.getApplicationData();
    if (response.getStatusCode() == Response.TRYING) {
      ticket.onTrying(now());
    } else {
      ticket.onAnswer(response.getStatusCode(), hint(response), now());
    }
  }

  void onTimeout(ClientTransaction transaction) {
    ((Ticket) transaction.getApplicationData()).onAbandon(now());
  }

  /** Counts and estimates. Any thread may ask. */
  PoolStatus status() {
    return pool.status();
  }

  @Override
  public void probe(Backend backend, long nowNanos) {
    try {
      new Outgoing(options.create()).start(backend.probe(nowNanos));
    } catch (SipException failure) {
      backend.onUnreachable(nowNanos);
    }
  }

  @Override
  public void onRegimeChange(Backend backend, String sentence) {
    System.getLogger("guard").log(System.Logger.Level.INFO, backend.name() + ": " + sentence);
  }

  private static Hint hint(Response response) {
    if (response.getStatusCode() != Response.SERVICE_UNAVAILABLE) {
      return Hint.NONE;
    }
    if (response.getHeader(RetryAfterHeader.NAME) != null) {
      return Hint.RETRY_AFTER;
    }
    return response.getHeader(ReasonHeader.NAME) == null ? Hint.NONE : Hint.CALL_CAUSE;
  }

  private static long now() {
    return System.nanoTime();
  }

  /** A transaction as the control sees it. */
  private record Outgoing(ClientTransaction transaction) implements Request {
    void start(Ticket ticket) {
      transaction.setApplicationData(ticket);
      if (ticket.verdict() == Ticket.Verdict.SEND) {
        send(now());
      }
    }

    @Override
    public void send(long nowNanos) {
      try {
        if (transaction.getRequest().getMethod().equals("BYE")) {
          transaction.getDialog().sendRequest(transaction);
        } else {
          transaction.sendRequest();
        }
      } catch (SipException failure) {
        ((Ticket) transaction.getApplicationData()).onTransportError(nowNanos);
      }
    }

    @Override
    public void resend(long nowNanos) {
      // The stack retransmits on its own timers.
    }

    @Override
    public void failOver(Backend other, long nowNanos) {
      throw new IllegalStateException("there is only one server");
    }

    @Override
    public void fail(long nowNanos) {
      // The stack's timeout ends the call. A user could be told sooner from here.
    }
  }
}
