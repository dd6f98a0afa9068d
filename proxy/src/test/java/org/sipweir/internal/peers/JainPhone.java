package org.sipweir.internal.peers;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import gov.nist.javax.sip.SipStackImpl;
import gov.nist.javax.sip.address.AddressFactoryImpl;
import gov.nist.javax.sip.header.HeaderFactoryImpl;
import gov.nist.javax.sip.message.MessageExt;
import gov.nist.javax.sip.message.MessageFactoryImpl;
import java.lang.reflect.Proxy;
import java.util.EventObject;
import java.util.List;
import java.util.Properties;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import javax.sip.ClientTransaction;
import javax.sip.Dialog;
import javax.sip.RequestEvent;
import javax.sip.ResponseEvent;
import javax.sip.ServerTransaction;
import javax.sip.SipListener;
import javax.sip.SipProvider;
import javax.sip.SipStack;
import javax.sip.address.Address;
import javax.sip.header.HeaderFactory;
import javax.sip.message.MessageFactory;
import javax.sip.message.Request;
import javax.sip.message.Response;

/**
 * A JAIN-SIP user agent, with the stack's own transactions and dialogs, that a test steps through.
 */
final class JainPhone implements AutoCloseable {
  private static final HeaderFactory HEADERS = new HeaderFactoryImpl();
  private static final MessageFactory MESSAGES = new MessageFactoryImpl();

  final int port = Loopback.freePort();
  private final BlockingQueue<EventObject> events = new LinkedBlockingQueue<>();
  private final String transport;
  private final SipStack stack;
  private final SipProvider provider;

  JainPhone(String transport) throws Exception {
    this.transport = transport;
    var properties = new Properties();
    properties.setProperty("javax.sip.STACK_NAME", "gov.nist.phone" + port);
    properties.setProperty("gov.nist.javax.sip.THREAD_POOL_SIZE", "1");
    stack = new SipStackImpl(properties);
    provider = stack.createSipProvider(stack.createListeningPoint("127.0.0.1", port, transport));
    provider.addSipListener(
        (SipListener)
            Proxy.newProxyInstance(
                getClass().getClassLoader(),
                new Class<?>[] {SipListener.class},
                (self, method, arguments) -> {
                  if (arguments == null || !(arguments[0] instanceof EventObject event)) {
                    return method.invoke(this, arguments);
                  }
                  onEvent(event);
                  return null;
                }));
  }

  private void onEvent(EventObject event) throws Exception {
    if (event instanceof ResponseEvent response) {
      if (response.getClientTransaction() != null && response.getResponse().getStatusCode() > 100) {
        events.add(event);
      }
    } else if (event instanceof RequestEvent incoming) {
      Request request = incoming.getRequest();
      if (request.getMethod().equals(Request.OPTIONS)) {
        provider.sendResponse(MESSAGES.createResponse(Response.OK, request));
      } else if (incoming.getServerTransaction() == null
          && request.getMethod().equals(Request.INVITE)) {
        events.add(
            new RequestEvent(provider, provider.getNewServerTransaction(request), null, request));
      } else {
        events.add(event);
      }
    }
  }

  ClientTransaction invite(int proxyPort) throws Exception {
    Request invite =
        MESSAGES.createRequest(
            address(proxyPort).getURI(),
            Request.INVITE,
            provider.getNewCallId(),
            HEADERS.createCSeqHeader(1L, Request.INVITE),
            HEADERS.createFromHeader(address(port), "tag" + port),
            HEADERS.createToHeader(address(proxyPort), null),
            List.of(HEADERS.createViaHeader("127.0.0.1", port, transport, null)),
            HEADERS.createMaxForwardsHeader(70));
    invite.setHeader(HEADERS.createContactHeader(address(port)));
    return send(invite);
  }

  ClientTransaction send(Request request) throws Exception {
    ClientTransaction transaction = provider.getNewClientTransaction(request);
    transaction.sendRequest();
    return transaction;
  }

  void send(Dialog dialog, String method) throws Exception {
    dialog.sendRequest(provider.getNewClientTransaction(dialog.createRequest(method)));
  }

  void answer(ServerTransaction transaction, int status) throws Exception {
    Response response = MESSAGES.createResponse(status, transaction.getRequest());
    ((MessageExt) response).getToHeader().setTag("tag" + port);
    response.setHeader(HEADERS.createContactHeader(address(port)));
    transaction.sendResponse(response);
  }

  /** Takes the next request, which must have this method and must have passed the proxy. */
  ServerTransaction expect(String method) throws InterruptedException {
    RequestEvent event = next(RequestEvent.class);
    while (!method.equals(Request.ACK) && event.getRequest().getMethod().equals(Request.ACK)) {
      event = next(RequestEvent.class); // a slow machine has made an answer repeat
    }
    assertThat(event.getRequest().getMethod()).isEqualTo(method);
    assertThat(event.getRequest().getHeaders("Via"))
        .toIterable()
        .hasSize(method.equals(Request.CANCEL) ? 1 : 2);
    return event.getServerTransaction();
  }

  /** Takes the next response, which must have this status, and acknowledges an answered INVITE. */
  void expect(int status) throws Exception {
    ResponseEvent event = next(ResponseEvent.class);
    assertThat(event.getResponse().getStatusCode()).isEqualTo(status);
    var sequence = ((MessageExt) event.getResponse()).getCSeqHeader();
    if (status == Response.OK && sequence.getMethod().equals(Request.INVITE)) {
      event.getDialog().sendAck(event.getDialog().createAck(sequence.getSeqNumber()));
    }
  }

  private <T> T next(Class<T> kind) throws InterruptedException {
    EventObject event = events.poll(30, SECONDS);
    assertThat(event).isInstanceOf(kind);
    return kind.cast(event);
  }

  private Address address(int at) throws Exception {
    return new AddressFactoryImpl()
        .createAddress("<sip:phone@127.0.0.1:" + at + ";transport=" + transport + ">");
  }

  @Override
  public void close() {
    new Thread(stack::stop).start(); // stopping sleeps for a second
  }
}
