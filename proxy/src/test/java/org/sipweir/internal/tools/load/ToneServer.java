package org.sipweir.internal.tools.load;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import gov.nist.javax.sip.clientauthutils.DigestServerAuthenticationHelper;
import gov.nist.javax.sip.message.SIPRequest;
import gov.nist.javax.sip.message.SIPResponse;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import javax.sip.RequestEvent;
import javax.sip.ResponseEvent;
import javax.sip.address.SipURI;
import javax.sip.header.RouteHeader;
import javax.sip.message.Request;
import org.sipweir.internal.tools.agent.UserAgent;

/**
 * A server with a Record-Route and these extensions: {@code tone} plays to the offer's address,
 * {@code nat} only to where audio comes from, {@code locked} is a tone behind a password, {@code
 * mute} plays nothing, {@code ring} never answers, and {@code busy} refuses.
 */
final class ToneServer extends UserAgent {
  static final String PASSWORD = "secret";

  /** Extension and method of each request in order, and whether it came by the recorded route. */
  final List<String> requests = new CopyOnWriteArrayList<>();

  /** The calls that sent audio from the address in their offer. */
  final Set<String> talking = ConcurrentHashMap.newKeySet();

  /** The responses to what {@link #ask} sent. */
  final List<String> responses = new CopyOnWriteArrayList<>();

  private final Map<String, SocketAddress> offers = new ConcurrentHashMap<>();
  private final Map<String, SocketAddress> playing = new ConcurrentHashMap<>();
  private final DatagramSocket rtp = new DatagramSocket(0, InetAddress.getByName(HOST));
  private final ScheduledExecutorService threads = Executors.newScheduledThreadPool(2);
  private final String transport;
  private SIPRequest ringing;
  private volatile SIPRequest lastInvite;

  ToneServer(String transport) throws IOException {
    super(InetAddress.getByName(HOST), transport, null, false);
    this.transport = transport;
    threads.execute(this::hear);
    threads.scheduleAtFixedRate(this::play, 0, 20, MILLISECONDS);
    listen();
  }

  @Override
  public void processRequest(RequestEvent event) {
    try {
      serve((SIPRequest) event.getRequest());
    } catch (Exception failure) {
      requests.add(failure.toString());
    }
  }

  @Override
  public void processResponse(ResponseEvent event) {
    responses.add(event.getResponse().toString());
  }

  /** Sends a request within the call that was answered last. */
  void ask(String method, int sequence) throws Exception {
    provider.sendRequest(
        MESSAGES.createRequest(
            """
            %1$s %2$s SIP/2.0\r
            Via: SIP/2.0/UDP 127.0.0.1:%3$d;branch=z9hG4bK%1$s%4$d\r
            Max-Forwards: 70\r
            From: <sip:tone@127.0.0.1>;tag=server\r
            To: <sip:load@127.0.0.1>;tag=%5$s\r
            Call-ID: %6$s\r
            CSeq: %4$d %1$s\r
            Contact: <sip:127.0.0.1:%3$d>\r
            Content-Length: 0\r
            \r
            """
                .formatted(
                    method,
                    lastInvite.getContactHeader().getAddress().getURI(),
                    port,
                    sequence,
                    lastInvite.getFromTag(),
                    lastInvite.getCallId().getCallId())));
  }

  private void serve(SIPRequest request) throws Exception {
    String extension = ((SipURI) request.getTo().getAddress().getURI()).getUser();
    String call = request.getCallId().getCallId();
    String method = request.getMethod();
    var digest = new DigestServerAuthenticationHelper();
    SIPResponse response = request.createResponse(200);
    if (extension.equals("locked")
        && !method.equals(Request.ACK)
        && !digest.doAuthenticatePlainTextPassword(request, PASSWORD)) {
      response = request.createResponse(407);
      digest.generateChallenge(HEADERS, response, "test");
      send(response);
      return;
    }
    boolean routed = request.getHeader(RouteHeader.NAME) != null;
    requests.add(extension + " " + method + (routed ? " routed" : ""));
    switch (method) {
      case Request.INVITE -> invite(extension, call, request);
      case Request.BYE -> {
        playing.remove(call);
        send(response);
      }
      case Request.CANCEL -> {
        send(response);
        send(ringing.createResponse(487));
      }
      default -> {}
    }
  }

  private void invite(String extension, String call, SIPRequest request) throws Exception {
    if (extension.equals("busy") || extension.equals("ring")) {
      ringing = request;
      send(request.createResponse(extension.equals("busy") ? 486 : 180));
      return;
    }
    lastInvite = request;
    String media = request.getMessageContent().replaceFirst("(?s).*m=audio (\\d+).*", "$1");
    var offer = new InetSocketAddress(HOST, Integer.parseInt(media));
    if (!extension.equals("mute")) {
      offers.put(call, offer);
    }
    if (extension.equals("tone") || extension.equals("locked")) {
      playing.put(call, offer);
    }
    SIPResponse answer = request.createResponse(200);
    String own = HOST + ":" + port + ";transport=" + transport;
    answer.addHeader(HEADERS.createHeader("Contact", "<sip:" + own + ">"));
    answer.addHeader(HEADERS.createHeader("Record-Route", "<sip:" + own + ";lr>"));
    answer.setContent(
        "v=0\r\no=- 1 1 IN IP4 %1$s\r\ns=-\r\nc=IN IP4 %1$s\r\nt=0 0\r\nm=audio %2$d RTP/AVP 0\r\n"
            .formatted(HOST, rtp.getLocalPort()),
        HEADERS.createContentTypeHeader("application", "sdp"));
    send(answer);
  }

  private void send(SIPResponse response) throws Exception {
    response.setToTag("server");
    provider.sendResponse(response);
  }

  private void play() {
    byte[] packet = new byte[172];
    packet[0] = (byte) 0x80;
    try {
      for (SocketAddress to : playing.values()) {
        rtp.send(new DatagramPacket(packet, packet.length, to));
      }
    } catch (IOException closed) {
      return;
    }
  }

  private void hear() {
    var packet = new DatagramPacket(new byte[2048], 2048);
    try {
      while (true) {
        rtp.receive(packet);
        offers.forEach(
            (call, offer) -> {
              if (offer.equals(packet.getSocketAddress()) && talking.add(call)) {
                playing.put(call, offer);
              }
            });
      }
    } catch (IOException closed) {
      return;
    }
  }

  @Override
  public void close() {
    threads.shutdownNow();
    rtp.close();
    super.close();
  }
}
