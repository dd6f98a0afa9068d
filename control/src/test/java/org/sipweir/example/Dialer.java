package org.sipweir.example;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.text.ParseException;
import java.util.List;
import java.util.Properties;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import javax.sip.ClientTransaction;
import javax.sip.Dialog;
import javax.sip.DialogTerminatedEvent;
import javax.sip.IOExceptionEvent;
import javax.sip.InvalidArgumentException;
import javax.sip.ListeningPoint;
import javax.sip.RequestEvent;
import javax.sip.ResponseEvent;
import javax.sip.SipException;
import javax.sip.SipFactory;
import javax.sip.SipListener;
import javax.sip.SipProvider;
import javax.sip.SipStack;
import javax.sip.TimeoutEvent;
import javax.sip.TransactionTerminatedEvent;
import javax.sip.header.HeaderFactory;
import javax.sip.message.Request;
import javax.sip.message.Response;
import org.sipweir.control.PoolStatus;

/** An ordinary JAIN-SIP application: it calls a server, and hangs up when that answers. */
final class Dialer implements SipListener, AutoCloseable {
  private final SipFactory factory = SipFactory.getInstance();
  private final ScheduledExecutorService thread = Executors.newSingleThreadScheduledExecutor();
  private final CallGuard guard = new CallGuard(() -> transaction(Request.OPTIONS));
  private final SipStack stack;
  private final SipProvider provider;
  private final String serverUri;
  private final Runnable onCallEnded;

  Dialer(String host, int port, String serverUri, Runnable onCallEnded) throws Exception {
    this.serverUri = serverUri;
    this.onCallEnded = onCallEnded;
    var properties = new Properties();
    properties.setProperty("javax.sip.STACK_NAME", "dialer");
    properties.setProperty("gov.nist.javax.sip.THREAD_POOL_SIZE", "1");
    stack = factory.createSipStack(properties);
    provider = stack.createSipProvider(stack.createListeningPoint(host, port, "udp"));
    provider.addSipListener(this);
    thread.scheduleWithFixedDelay(guard::tick, 0, 10, MILLISECONDS);
  }

  /** Places a call, unless the server has no room for it. */
  boolean dial() throws InterruptedException, ExecutionException {
    return thread.submit(() -> guard.call(() -> transaction(Request.INVITE))).get();
  }

  PoolStatus status() {
    return guard.status();
  }

  @Override
  public void processResponse(ResponseEvent event) {
    if (event.getClientTransaction() != null) {
      thread.execute(() -> onResponse(event.getClientTransaction(), event.getResponse()));
    }
  }

  private void onResponse(ClientTransaction transaction, Response response) {
    guard.onResponse(transaction, response);
    if (response.getStatusCode() != Response.OK) {
      return;
    }
    String method = transaction.getRequest().getMethod();
    if (method.equals(Request.INVITE)) {
      hangUp(transaction.getDialog());
    } else if (method.equals(Request.BYE)) {
      onCallEnded.run();
    }
  }

  private void hangUp(Dialog dialog) {
    try {
      dialog.sendAck(dialog.createAck(1)); // an ACK needs no ticket
      guard.follow(provider.getNewClientTransaction(dialog.createRequest(Request.BYE)));
    } catch (SipException | InvalidArgumentException failure) {
      System.getLogger("dialer").log(System.Logger.Level.WARNING, "cannot hang up", failure);
    }
  }

  @Override
  public void processTimeout(TimeoutEvent event) {
    if (!event.isServerTransaction()) {
      thread.execute(() -> guard.onTimeout(event.getClientTransaction()));
    }
  }

  private ClientTransaction transaction(String method) throws SipException {
    ListeningPoint own = provider.getListeningPoint("udp");
    HeaderFactory headers = factory.createHeaderFactory();
    try {
      var to = factory.createAddressFactory().createAddress(serverUri);
      var from =
          factory
              .createAddressFactory()
              .createAddress("sip:dialer@" + own.getIPAddress() + ":" + own.getPort());
      Request request =
          factory
              .createMessageFactory()
              .createRequest(
                  to.getURI(),
                  method,
                  provider.getNewCallId(),
                  headers.createCSeqHeader(1L, method),
                  headers.createFromHeader(from, "dialer"),
                  headers.createToHeader(to, null),
                  List.of(headers.createViaHeader(own.getIPAddress(), own.getPort(), "udp", null)),
                  headers.createMaxForwardsHeader(70));
      request.setHeader(headers.createContactHeader(from));
      return provider.getNewClientTransaction(request);
    } catch (ParseException | InvalidArgumentException mistake) {
      throw new SipException("cannot build " + method + " for " + serverUri, mistake);
    }
  }

  @Override
  public void processRequest(RequestEvent event) {}

  @Override
  public void processIOException(IOExceptionEvent event) {}

  @Override
  public void processTransactionTerminated(TransactionTerminatedEvent event) {}

  @Override
  public void processDialogTerminated(DialogTerminatedEvent event) {}

  @Override
  public void close() {
    stack.stop();
    thread.shutdownNow();
  }
}
