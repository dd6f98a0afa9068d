package org.sipweir.internal.operate;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.sipweir.internal.sip.transport.Endpoint;
import org.sipweir.internal.sip.transport.Transport;

/**
 * A caller and a server on loopback, for the {@link WarmUp}. They understand only each other, and
 * make each message by editing the one that it answers. Owned by one thread.
 */
final class SyntheticPeers implements AutoCloseable {
  /** What has become of the calls. */
  record Tally(int ended, int refused) {}

  private static final String OFFER =
      """
      v=0
      o=- 1 1 IN IP4 192.0.2.1
      s=-
      c=IN IP4 192.0.2.1
      t=0 0
      m=audio 40000 RTP/AVP 0 8
      """
          .replace("\n", "\r\n");

  private static final String CALLEE = "sip:callee@warm-up.invalid";
  private static final String TO = "To: <" + CALLEE + ">";
  private static final String ANSWERED_TO = TO + ";tag=callee";
  private static final String NO_BODY = "Content-Length: 0\r\n\r\n";

  private final Selector selector = Selector.open();
  private final DatagramChannel caller = open();
  private final DatagramChannel server = open();
  private final String callerAt = endpoint(caller).hostPort();
  private final String contact = "sip:callee@" + endpoint(server).hostPort();
  private final ByteBuffer input = ByteBuffer.allocate(4096);

  private final List<String> byes = new ArrayList<>();
  private int begun;
  private int awaited;
  private int ended;
  private int refused;

  SyntheticPeers() throws IOException {}

  private DatagramChannel open() throws IOException {
    var channel = DatagramChannel.open();
    channel.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
    channel.configureBlocking(false).register(selector, SelectionKey.OP_READ);
    return channel;
  }

  private static Endpoint endpoint(DatagramChannel channel) throws IOException {
    return Endpoint.of(Transport.UDP, (InetSocketAddress) channel.getLocalAddress());
  }

  Endpoint server() throws IOException {
    return endpoint(server);
  }

  Tally tally() {
    return new Tally(ended, refused);
  }

  /** Begins so many calls at once, and when all have an outcome, ends those that were answered. */
  void play(InetSocketAddress proxy, int calls, long deadlineNanos) throws IOException {
    List<String> invites = new ArrayList<>();
    while (invites.size() < calls) {
      invites.add(invite(begun++));
    }
    byes.clear();
    transact(proxy, invites, deadlineNanos);
    transact(proxy, List.copyOf(byes), deadlineNanos);
  }

  private void transact(InetSocketAddress proxy, List<String> requests, long deadlineNanos)
      throws IOException {
    for (String request : requests) {
      send(caller, request, proxy);
    }
    awaited = requests.size();
    for (long left; awaited > 0 && (left = deadlineNanos - System.nanoTime()) > 0; ) {
      selector.select(unused -> {}, 1 + TimeUnit.NANOSECONDS.toMillis(left));
      while (proxy.equals(server.receive(input.clear()))) {
        onRequest(received(), proxy);
      }
      while (proxy.equals(caller.receive(input.clear()))) {
        onResponse(received(), proxy);
      }
    }
  }

  private String invite(int call) {
    return head("INVITE " + CALLEE, Integer.toString(call), "i", "1 INVITE")
        + (TO + "\r\nContact: <sip:caller@" + callerAt + ">\r\n")
        + "Allow: INVITE, ACK, CANCEL, BYE, OPTIONS\r\nSupported: timer, replaces\r\n"
        + ("Content-Type: application/sdp\r\nContent-Length: " + OFFER.length() + "\r\n\r\n")
        + OFFER;
  }

  private String head(String start, String call, String branch, String sequence) {
    return (start + " SIP/2.0\r\n")
        + ("Via: SIP/2.0/UDP " + callerAt + ";branch=z9hG4bK" + branch + call + ";rport\r\n")
        + "Max-Forwards: 70\r\nFrom: \"Caller\" <sip:caller@warm-up.invalid>;tag=caller\r\n"
        + ("Call-ID: " + call + "\r\nCSeq: " + sequence + "\r\n");
  }

  private void onRequest(String request, InetSocketAddress proxy) throws IOException {
    String rest = request.substring(request.indexOf('\r'));
    if (request.startsWith("INVITE")) {
      rest = rest.replace(TO, ANSWERED_TO).replace(value(rest, "Contact"), "<" + contact + ">");
      send(server, "SIP/2.0 180 Ringing" + rest, proxy);
    }
    if (!request.startsWith("ACK")) {
      send(server, "SIP/2.0 200 OK" + rest, proxy);
    }
  }

  private void onResponse(String response, InetSocketAddress proxy) throws IOException {
    if (response.startsWith("SIP/2.0 1")) {
      return;
    }
    awaited--;
    String call = value(response, "Call-ID");
    String rest = "To: " + value(response, "To") + "\r\n" + NO_BODY;
    if (value(response, "CSeq").endsWith("BYE")) {
      ended++;
    } else if (response.startsWith("SIP/2.0 200")) {
      rest = "Route: " + value(response, "Record-Route") + "\r\n" + rest;
      String target = value(response, "Contact").replace("<", "").replace(">", "");
      send(caller, head("ACK " + target, call, "a", "1 ACK") + rest, proxy);
      byes.add(head("BYE " + target, call, "b", "2 BYE") + rest);
    } else {
      refused++;
      send(caller, head("ACK " + CALLEE, call, "i", "1 ACK") + rest, proxy);
    }
  }

  private static String value(String message, String header) {
    int start = message.indexOf("\n" + header + ": ") + header.length() + 3;
    return message.substring(start, message.indexOf('\r', start));
  }

  private String received() {
    return new String(input.array(), 0, input.position(), ISO_8859_1);
  }

  private static void send(DatagramChannel from, String message, InetSocketAddress to)
      throws IOException {
    from.send(ByteBuffer.wrap(message.getBytes(ISO_8859_1)), to);
  }

  @Override
  public void close() throws IOException {
    selector.close();
    caller.close();
    server.close();
  }
}
