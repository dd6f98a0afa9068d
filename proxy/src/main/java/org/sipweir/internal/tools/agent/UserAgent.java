package org.sipweir.internal.tools.agent;

import gov.nist.javax.sip.SipStackImpl;
import gov.nist.javax.sip.address.AddressFactoryImpl;
import gov.nist.javax.sip.header.HeaderFactoryImpl;
import gov.nist.javax.sip.message.MessageFactoryImpl;
import gov.nist.javax.sip.message.SIPRequest;
import gov.nist.javax.sip.stack.HopImpl;
import io.netty.util.NetUtil;
import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.text.ParseException;
import java.util.List;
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
import javax.sip.TimeoutEvent;
import javax.sip.TransactionTerminatedEvent;
import javax.sip.address.Address;
import javax.sip.address.AddressFactory;
import javax.sip.address.Hop;
import javax.sip.header.HeaderFactory;
import javax.sip.header.ViaHeader;
import javax.sip.message.MessageFactory;
import javax.sip.message.Request;
import org.jspecify.annotations.Nullable;

/** A JAIN-SIP stack on a free port. It ignores every event. */
public abstract class UserAgent implements SipListener, AutoCloseable {
  public static final String HOST = "127.0.0.1";
  protected static final AddressFactory ADDRESSES = new AddressFactoryImpl();
  protected static final HeaderFactory HEADERS = new HeaderFactoryImpl();
  protected static final MessageFactory MESSAGES = new MessageFactoryImpl();

  protected final SipProvider provider;
  public final int port;
  protected final SipStackImpl stack;

  /** On UDP at the loopback address. */
  protected UserAgent(boolean dialogs) throws IOException {
    this(NetUtil.LOCALHOST4, "udp", null, dialogs);
  }

  /**
   * On UDP or TCP at an address of this machine.
   *
   * @param nextHop where every request goes, whatever its route; null to follow the route
   */
  protected UserAgent(
      InetAddress local, String transport, @Nullable InetSocketAddress nextHop, boolean dialogs)
      throws IOException {
    String host = NetUtil.toAddressString(local);
    port = freePort(local, transport.equals("tcp"));
    var properties = new Properties();
    // The name is also that of its logger, and those under gov.nist are silent.
    properties.setProperty("javax.sip.STACK_NAME", "gov.nist.agent" + port);
    properties.setProperty("javax.sip.AUTOMATIC_DIALOG_SUPPORT", dialogs ? "on" : "off");
    // By default the stack spends a new thread and 64 KiB on every datagram.
    properties.setProperty("gov.nist.javax.sip.THREAD_POOL_SIZE", "1");
    properties.setProperty("gov.nist.javax.sip.REENTRANT_LISTENER", "true");
    properties.setProperty("gov.nist.javax.sip.MAX_MESSAGE_SIZE", "4096");
    properties.setProperty("gov.nist.javax.sip.RECEIVE_UDP_BUFFER_SIZE", "1048576");
    try {
      stack =
          new SipStackImpl(properties) {
            @Override
            public Hop getNextHop(SIPRequest request) throws SipException {
              return nextHop == null
                  ? super.getNextHop(request)
                  : new HopImpl(
                      NetUtil.toAddressString(nextHop.getAddress()), nextHop.getPort(), transport);
            }
          };
      provider = stack.createSipProvider(stack.createListeningPoint(host, port, transport));
    } catch (SipException | InvalidArgumentException failure) {
      throw new IOException("cannot listen on " + host + ":" + port, failure);
    }
  }

  /** A port that nothing listens on at present. */
  public static int freePort(InetAddress address, boolean tcp) throws IOException {
    if (tcp) {
      try (var socket = new ServerSocket(0, 1, address)) {
        return socket.getLocalPort();
      }
    }
    try (var socket = new DatagramSocket(0, address)) {
      return socket.getLocalPort();
    }
  }

  /** Starts to deliver events, once the subclass is ready for them. */
  protected final void listen() {
    try {
      provider.addSipListener(this);
    } catch (TooManyListenersException twice) {
      throw new IllegalStateException(twice);
    }
  }

  protected static Address address(String user, int port) throws ParseException {
    return ADDRESSES.createAddress("sip:" + user + "@" + HOST + ":" + port);
  }

  /** The INVITE of a new call, with no Contact or body yet. */
  protected final Request newInvite(Address caller, String tag, Address callee, ViaHeader via)
      throws ParseException, InvalidArgumentException {
    return MESSAGES.createRequest(
        callee.getURI(),
        Request.INVITE,
        provider.getNewCallId(),
        HEADERS.createCSeqHeader(1L, Request.INVITE),
        HEADERS.createFromHeader(caller, tag),
        HEADERS.createToHeader(callee, null),
        List.of(via),
        HEADERS.createMaxForwardsHeader(70));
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
