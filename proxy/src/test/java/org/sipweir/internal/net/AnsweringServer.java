package org.sipweir.internal.net;

import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import org.sipweir.internal.net.socket.Wire;
import org.sipweir.internal.sip.transport.Endpoint;
import org.sipweir.internal.sip.transport.Transport;

/** A UDP server that rings and answers at once, and remembers each call's requests. */
final class AnsweringServer implements AutoCloseable {
  private static final String NO_BODY = "Content-Length: 0\r\n\r\n";
  private static final String SDP = "v=0\r\nc=IN IP4 192.0.2.1\r\nm=audio 4000 RTP/AVP 0\r\n";
  private static final String SESSION =
      "Content-Type: application/sdp\r\nContent-Length: " + SDP.length() + "\r\n\r\n" + SDP;

  final Map<String, List<String>> methodsByCall = new ConcurrentHashMap<>();
  private final DatagramSocket socket;

  AnsweringServer(String host) throws IOException {
    socket = Wire.udp(host);
    socket.setSoTimeout(0);
    new Thread(this::serve).start();
  }

  Endpoint endpoint() {
    return new Endpoint(
        Transport.UDP, socket.getLocalAddress().getHostAddress(), socket.getLocalPort());
  }

  private void serve() {
    try {
      while (true) {
        DatagramPacket packet = Wire.receive(socket);
        answer(Wire.text(packet), (InetSocketAddress) packet.getSocketAddress());
      }
    } catch (IOException closed) {
      return;
    }
  }

  private void answer(String request, InetSocketAddress to) throws IOException {
    String method = request.substring(0, request.indexOf(' '));
    if (!method.equals("OPTIONS")) {
      String call = request.replaceFirst("(?s).*\nCall-ID: (\\S+).*", "$1");
      methodsByCall.computeIfAbsent(call, key -> new CopyOnWriteArrayList<>()).add(method);
    }
    String headers =
        request
            .lines()
            .filter(line -> line.matches("(Via|Record-Route|From|To|Call-ID|CSeq):.*"))
            .map(line -> line.startsWith("To:") && !line.contains("tag=") ? line + ";tag=2" : line)
            .collect(Collectors.joining("\r\n", "\r\n", "\r\n"));
    if (method.equals("INVITE")) {
      Wire.send(socket, to, "SIP/2.0 180 Ringing" + headers + NO_BODY);
      Wire.send(socket, to, "SIP/2.0 200 OK" + headers + SESSION);
    } else if (!method.equals("ACK")) {
      Wire.send(socket, to, "SIP/2.0 200 OK" + headers + NO_BODY);
    }
  }

  @Override
  public void close() {
    socket.close();
  }
}
