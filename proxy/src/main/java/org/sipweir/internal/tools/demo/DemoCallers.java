package org.sipweir.internal.tools.demo;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import gov.nist.javax.sip.message.MessageExt;
import java.io.IOException;
import java.text.ParseException;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import javax.sip.ClientTransaction;
import javax.sip.Dialog;
import javax.sip.InvalidArgumentException;
import javax.sip.ResponseEvent;
import javax.sip.SipException;
import javax.sip.address.Address;
import javax.sip.message.Request;
import javax.sip.message.Response;
import org.sipweir.internal.tools.agent.UserAgent;
import org.slf4j.LoggerFactory;

/** Ordinary callers: they retransmit as RFC 3261 says, talk for a second and hang up. */
final class DemoCallers extends UserAgent {
  private interface Action {
    void run() throws ParseException, SipException, InvalidArgumentException;
  }

  private final ScheduledThreadPoolExecutor timer =
      new ScheduledThreadPoolExecutor(1, new ThreadPoolExecutor.DiscardPolicy());
  private final Scoreboard scoreboard;
  private final int targetPort;

  DemoCallers(int targetPort, Scoreboard scoreboard) throws IOException {
    super(true);
    this.targetPort = targetPort;
    this.scoreboard = scoreboard;
    listen();
  }

  /** Spreads this many calls evenly over the next second. */
  void offer(int calls) {
    for (int call = 0; call < calls; call++) {
      after(SECONDS.toNanos(call) / calls, this::call);
    }
  }

  private void call() throws ParseException, SipException, InvalidArgumentException {
    Address caller = address("caller", port);
    Address callee = address("callee", targetPort);
    Request invite =
        newInvite(caller, "caller", callee, HEADERS.createViaHeader(HOST, port, "udp", null));
    invite.setHeader(HEADERS.createContactHeader(caller));
    ClientTransaction transaction = provider.getNewClientTransaction(invite);
    transaction.setApplicationData(System.nanoTime());
    scoreboard.onOffered();
    transaction.sendRequest();
  }

  @Override
  public void processResponse(ResponseEvent event) {
    ClientTransaction transaction = event.getClientTransaction();
    int status = event.getResponse().getStatusCode();
    if (transaction == null || status < Response.OK) {
      return; // the stack itself acknowledges a repeated answer
    }
    if (((MessageExt) event.getResponse()).getCSeqHeader().getMethod().equals(Request.BYE)) {
      if (status == Response.OK) {
        scoreboard.onEnded();
      }
    } else if (transaction.getApplicationData() instanceof Long sentNanos) {
      transaction.setApplicationData(null);
      if (status == Response.OK) {
        scoreboard.onAnswered(NANOSECONDS.toMillis(System.nanoTime() - sentNanos));
        talk(event.getDialog());
      } else {
        scoreboard.onRefused();
      }
    }
  }

  private void talk(Dialog dialog) {
    attempt(() -> dialog.sendAck(dialog.createAck(1)));
    after(
        SECONDS.toNanos(1),
        () ->
            dialog.sendRequest(
                provider.getNewClientTransaction(dialog.createRequest(Request.BYE))));
  }

  @SuppressWarnings("FutureReturnValueIgnored") // attempt reports every failure
  private void after(long nanos, Action action) {
    timer.schedule(() -> attempt(action), nanos, NANOSECONDS);
  }

  private void attempt(Action action) {
    try {
      action.run();
    } catch (ParseException | SipException | InvalidArgumentException | RuntimeException failure) {
      if (!timer.isShutdown()) {
        LoggerFactory.getLogger(DemoCallers.class).warn("a call of the demo failed", failure);
      }
    }
  }

  @Override
  public void close() {
    timer.shutdownNow();
    super.close();
  }
}
