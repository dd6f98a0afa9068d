package org.sipweir.internal.net;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.Closeable;
import java.io.IOException;
import java.net.DatagramSocket;
import java.net.Socket;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.sipweir.internal.net.socket.Wire;
import org.sipweir.internal.sip.transport.Listener;

/** A caller that makes all its calls from one address and port. */
final class Trunk implements Closeable {
  private final Listener proxy;
  private final Closeable socket;
  private final Map<String, List<Integer>> statuses = new HashMap<>();
  private final Map<String, String> toTags = new HashMap<>();

  Trunk(Listener proxy) throws IOException {
    this(
        proxy,
        proxy.transport().isStream()
            ? Wire.connect("127.0.0.1", proxy.bound())
            : Wire.udp("127.0.0.1"));
  }

  Trunk(Listener proxy, Closeable socket) {
    this.proxy = proxy;
    this.socket = socket;
  }

  /** Sets calls up side by side, and checks that each rings before it is answered. */
  void call(String... calls) throws IOException {
    for (String call : calls) {
      send("INVITE", 1, call);
    }
    for (String call : calls) {
      assertThat(responses(call, "INVITE")).containsSubsequence(100, 180, 200);
    }
  }

  void hangUp(String... calls) throws IOException {
    for (String call : calls) {
      send("ACK", 1, call);
      send("BYE", 2, call);
    }
    for (String call : calls) {
      assertThat(responses(call, "BYE")).endsWith(200);
    }
  }

  /** The final status of a new call. */
  int attempt(String call) throws IOException {
    send("INVITE", 1, call);
    List<Integer> seen = responses(call, "INVITE");
    return seen.get(seen.size() - 1);
  }

  /** Acknowledges the final response of an {@link #attempt}. */
  void acknowledge(String call) throws IOException {
    send("ACK", 1, call);
  }

  private void send(String method, int sequence, String call) throws IOException {
    String request =
        ("%s sip:callee@pbx.test SIP/2.0\r\n"
                + "Via: SIP/2.0/%s 127.0.0.1;rport;branch=z9hG4bK%s%1$s\r\n"
                + "From: <sip:caller@trunk.test>;tag=1\r\nTo: <sip:callee@pbx.test>%s\r\n"
                + "Call-ID: %3$s\r\nCSeq: %d %1$s\r\nContent-Length: 0\r\n\r\n")
            .formatted(
                method,
                proxy.transport(),
                call,
                method.equals("INVITE") ? "" : toTags.getOrDefault(call + "INVITE", ";tag=2"),
                sequence);
    if (socket instanceof Socket stream) {
      Wire.write(stream, request);
    } else {
      Wire.send((DatagramSocket) socket, proxy.bound(), request);
    }
  }

  private List<Integer> responses(String call, String method) throws IOException {
    List<Integer> seen = statuses.computeIfAbsent(call + method, key -> new ArrayList<>());
    while (seen.stream().noneMatch(status -> status >= 200)) {
      String response =
          socket instanceof Socket stream
              ? readHeadAndSkipBody(stream)
              : Wire.text(Wire.receive((DatagramSocket) socket));
      String key = response.replaceFirst("(?s).*\nCall-ID: (\\S+)\r\nCSeq: \\d+ (\\w+).*", "$1$2");
      toTags.put(key, response.replaceFirst("(?s).*\nTo: <[^>]*>(\\S*).*", "$1"));
      statuses
          .computeIfAbsent(key, any -> new ArrayList<>())
          .add(Integer.parseInt(response.substring(8, 11)));
    }
    return seen;
  }

  private static String readHeadAndSkipBody(Socket stream) throws IOException {
    String head = Wire.readHead(stream);
    String length = head.replaceFirst("(?s).*\nContent-Length: (\\d+).*", "$1");
    stream.getInputStream().skipNBytes(Integer.parseInt(length));
    return head;
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
