package org.sipweir.internal.operate;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;

/** A user agent on UDP that honours Record-Route, and that a test moves one step at a time. */
final class Agent implements AutoCloseable {
  /** One side's view of a call. */
  record Dialog(String callId, String local, String remote, String target, List<String> routes) {}

  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

  private final DatagramSocket socket = new DatagramSocket(0, LOOPBACK);
  private final BlockingQueue<String> received = new LinkedBlockingQueue<>();
  private final int proxyPort;

  Agent(int proxyPort) throws IOException {
    this.proxyPort = proxyPort;
    new Thread(this::listen).start();
  }

  int port() {
    return socket.getLocalPort();
  }

  /** Sends an INVITE, and returns its Call-ID. */
  String invite() throws IOException {
    return begin("INVITE");
  }

  /** Sends a request outside any dialog, and returns its Call-ID. */
  String begin(String method) throws IOException {
    String callId = UUID.randomUUID().toString();
    String uri = "sip:callee@127.0.0.1:" + proxyPort;
    request(method, 1, new Dialog(callId, "<sip:a@a>;tag=a", "<" + uri + ">", uri, List.of()));
    return callId;
  }

  /** Waits for the INVITE and answers it. */
  Dialog answer(String callId) throws IOException, InterruptedException {
    String invite = await("INVITE ", callId);
    accept(invite);
    return new Dialog(
        callId,
        first(invite, "To") + ";tag=b",
        first(invite, "From"),
        contact(invite),
        values(invite, "Record-Route"));
  }

  /** Waits for the 200 and acknowledges it. */
  Dialog confirm(String callId) throws IOException, InterruptedException {
    String ok = await("SIP/2.0 200", callId);
    List<String> routes = new ArrayList<>(values(ok, "Record-Route"));
    Collections.reverse(routes);
    Dialog dialog = new Dialog(callId, first(ok, "From"), first(ok, "To"), contact(ok), routes);
    request("ACK", 1, dialog);
    return dialog;
  }

  /** Ends a call: the other side gets the BYE, and this side the 200. */
  void hangUp(Dialog dialog, Agent other) throws IOException, InterruptedException {
    request("BYE", 2, dialog);
    other.accept(other.await("BYE ", dialog.callId()));
    String ok;
    do {
      ok = await("SIP/2.0 200", dialog.callId());
    } while (!first(ok, "CSeq").endsWith("BYE"));
  }

  /** The next message of a call that starts so. Others before it are passed over. */
  String await(String start, String callId) throws InterruptedException {
    while (true) {
      String message = received.poll(1, TimeUnit.MINUTES);
      if (message == null) {
        throw new AssertionError("no '" + start + "' in call " + callId);
      }
      if (message.startsWith(start) && first(message, "Call-ID").equals(callId)) {
        return message;
      }
    }
  }

  /** Answers probes whatever the test is doing, so that sipweir never takes it for dead. */
  private void listen() {
    try {
      while (true) {
        DatagramPacket packet = new DatagramPacket(new byte[65_535], 65_535);
        socket.receive(packet);
        String message = new String(packet.getData(), 0, packet.getLength(), UTF_8);
        if (message.startsWith("OPTIONS ")) {
          accept(message);
        } else {
          received.add(message);
        }
      }
    } catch (IOException closed) {
      // The test is over.
    }
  }

  void request(String method, int sequence, Dialog dialog) throws IOException {
    send(
        "%s %s SIP/2.0\nVia: SIP/2.0/UDP 127.0.0.1:%d;branch=z9hG4bK%s\nMax-Forwards: 70\n"
                .formatted(method, dialog.target(), port(), UUID.randomUUID())
            + lines("Route", dialog.routes())
            + "From: %s\nTo: %s\nCall-ID: %s\nCSeq: %d %s\n"
                .formatted(dialog.local(), dialog.remote(), dialog.callId(), sequence, method));
  }

  private void accept(String request) throws IOException {
    StringBuilder response = new StringBuilder("SIP/2.0 200 OK\n");
    for (String name : List.of("Via", "Record-Route", "From", "Call-ID", "CSeq")) {
      response.append(lines(name, values(request, name)));
    }
    String to = first(request, "To");
    send(response + "To: " + to + (to.contains(";tag=") ? "\n" : ";tag=b\n"));
  }

  private void send(String head) throws IOException {
    String message = head + "Contact: <sip:127.0.0.1:" + port() + ">\nContent-Length: 0\n\n";
    byte[] bytes = message.replace("\n", "\r\n").getBytes(UTF_8);
    socket.send(new DatagramPacket(bytes, bytes.length, LOOPBACK, proxyPort));
  }

  private static String lines(String name, List<String> values) {
    return values.stream().map(value -> name + ": " + value + "\n").collect(Collectors.joining());
  }

  static List<String> values(String message, String name) {
    return message
        .lines()
        .filter(line -> line.startsWith(name + ":"))
        .flatMap(line -> List.of(line.substring(name.length() + 1).split(",(?= *<)")).stream())
        .map(String::strip)
        .toList();
  }

  private static String first(String message, String name) {
    return values(message, name).get(0);
  }

  private static String contact(String message) {
    return first(message, "Contact").replaceAll(".*<|>.*", "");
  }

  @Override
  public void close() {
    socket.close();
  }
}
