package org.sipweir.internal.demo;

import gov.nist.javax.sip.SipStackImpl;
import gov.nist.javax.sip.address.AddressFactoryImpl;
import gov.nist.javax.sip.header.HeaderFactoryImpl;
import gov.nist.javax.sip.message.MessageFactoryImpl;
import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.text.ParseException;
import java.util.Properties;
import java.util.TooManyListenersException;
import javax.sip.DialogTerminatedEvent;
import javax.sip.IOExceptionEvent;
import javax.sip.InvalidArgumentException;
import javax.sip.RequestEvent;
import javax.sip.ResponseEvent;
import javax.sip.SipException;
import javax.sip.SipListener;
import javax.sip.SipProvider;
import javax.sip.SipStack;
import javax.sip.TimeoutEvent;
import javax.sip.TransactionTerminatedEvent;
import javax.sip.address.Address;
import javax.sip.address.AddressFactory;
import javax.sip.header.HeaderFactory;
import javax.sip.message.MessageFactory;

/** A JAIN-SIP stack on a free UDP port of the loopback address. It ignores every event. */
abstract class UserAgent implements SipListener, AutoCloseable {
  static final String HOST = "127.0.0.1";
  static final AddressFactory ADDRESSES = new AddressFactoryImpl();
  static final HeaderFactory HEADERS = new HeaderFactoryImpl();
  static final MessageFactory MESSAGES = new MessageFactoryImpl();

  final SipProvider provider;
  final int port;
  private final SipStack stack;

  UserAgent(boolean dialogs) throws IOException {
    try (var spare = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
      port = spare.getLocalPort();
    }
    var properties = new Properties();
    // The name is also that of its logger, and those under gov.nist are silent.
    properties.setProperty("javax.sip.STACK_NAME", "gov.nist.demo" + port);
    properties.setProperty("javax.sip.AUTOMATIC_DIALOG_SUPPORT", dialogs ? "on" : "off");
    // By default the stack spends a new thread and 64 KiB on every datagram.
    properties.setProperty("gov.nist.javax.sip.THREAD_POOL_SIZE", "1");
    properties.setProperty("gov.nist.javax.sip.REENTRANT_LISTENER", "true");
    properties.setProperty("gov.nist.javax.sip.MAX_MESSAGE_SIZE", "4096");
    properties.setProperty("gov.nist.javax.sip.RECEIVE_UDP_BUFFER_SIZE", "1048576");
    try {
      stack = new SipStackImpl(properties);
      provider = stack.createSipProvider(stack.createListeningPoint(HOST, port, "udp"));
    } catch (SipException | InvalidArgumentException failure) {
      throw new IOException("cannot listen on " + HOST + ":" + port, failure);
    }
  }

  /** Starts to deliver events, once the subclass is ready for them. */
  final void listen() {
    try {
      provider.addSipListener(this);
    } catch (TooManyListenersException twice) {
      throw new IllegalStateException(twice);
    }
  }

  static Address address(String user, int port) throws ParseException {
    return ADDRESSES.createAddress("sip:" + user + "@" + HOST + ":" + port);
  }

  @Override
  public void processRequest(RequestEvent event) {}

  @Override
  public void processResponse(ResponseEvent event) {}

  @Override
  public void processTimeout(TimeoutEvent event) {}

  @Override
  public void processIOException(IOExceptionEvent event) {}

  @Override
  public void processTransactionTerminated(TransactionTerminatedEvent event) {}

  @Override
  public void processDialogTerminated(DialogTerminatedEvent event) {}

  @Override
  public void close() {
    stack.stop();
  }
}
