package org.sipweir.internal.peers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.sipweir.internal.peers.Patience.eventually;

import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sipweir.internal.net.socket.Wire;

/** A real HAProxy before sipweir, whose two sides know it by different addresses. */
class BalancerIT {
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = {"send-proxy", "send-proxy-v2"})
  void theServerSeesTheCallerAndItsOwnWayBack(String version) throws Exception {
    int port = Loopback.freePort();
    int front = Loopback.freePort();
    Path config =
        Files.writeString(
            folder.resolve("haproxy.cfg"),
            """
            listen sip
              bind 127.0.0.1:%d
              timeout connect 10s
              timeout client 1m
              timeout server 1m
              server sipweir 127.0.0.1:%d %s source 127.0.0.2 check
            """
                .formatted(front, port, version));
    try (DatagramSocket server = Wire.udp("127.0.0.1");
        var proxy =
            Sipweir.run(
                folder,
                port,
                "udp:127.0.0.1:" + server.getLocalPort(),
                "--proxy-protocol-from=127.0.0.2",
                "--advertise=127.0.0.5",
                "--backend-advertise=127.0.0.1");
        var balancer = new Child("haproxy", "-db", "-f", config.toString())) {
      var address = new InetSocketAddress("127.0.0.1", front);
      eventually(() -> Wire.connect("127.0.0.7", address).close());
      try (Socket caller = Wire.connect("127.0.0.7", address)) {
        Wire.write(caller, Wire.options("call", 1, "").replace("OPTIONS", "INVITE"));
        assertThat(Wire.readHead(caller)).as(balancer::output).startsWith("SIP/2.0 100");
        String invite =
            Stream.generate(() -> assertDoesNotThrow(() -> Wire.text(Wire.receive(server))))
                .filter(text -> text.startsWith("INVITE"))
                .findFirst()
                .orElseThrow();
        assertThat(invite)
            .contains("X-AUTH-IP: 127.0.0.7", "Via: SIP/2.0/UDP 127.0.0.1:" + port)
            .containsSubsequence(
                "@127.0.0.1:" + port + ";lr>", "@127.0.0.5:" + port + ";transport=tcp;lr>");
        assertThat(proxy.output()).doesNotContain("PROXY header");
      }
    }
  }
}
