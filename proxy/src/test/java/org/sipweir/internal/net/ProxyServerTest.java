package org.sipweir.internal.net;

import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.sipweir.internal.sip.transport.Endpoint.NO_PORT;
import static org.sipweir.internal.sip.transport.Transport.TLS;
import static org.sipweir.internal.sip.transport.Transport.UDP;

import java.io.IOException;
import java.net.DatagramSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.sipweir.control.CallStatus;
import org.sipweir.control.Work;
import org.sipweir.internal.engine.backend.ResolvedBackend;
import org.sipweir.internal.engine.policy.MediaRole;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.engine.source.SourceBook;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.net.dns.Dnsmasq;
import org.sipweir.internal.net.socket.FakeTelemetry;
import org.sipweir.internal.net.socket.Wire;
import org.sipweir.internal.net.tls.Pki;
import org.sipweir.internal.sip.transport.Endpoint;
import org.sipweir.internal.sip.transport.Listener;
import org.sipweir.internal.sip.transport.Transport;

class ProxyServerTest {
  private static final Endpoint ANY = Wire.anyPort(UDP);

  private final FakeTelemetry telemetry = new FakeTelemetry();
  private final AnsweringServer first = new AnsweringServer("127.0.0.1");
  private final AnsweringServer second = new AnsweringServer("127.0.0.2");

  ProxyServerTest() throws IOException {}

  @AfterEach
  void stop() {
    first.close();
    second.close();
    assertThat(telemetry.of(Counter.INTERNAL_ERROR)).isZero();
  }

  @ParameterizedTest
  @EnumSource(names = {"UDP", "TCP"})
  void eightLoopsKeepEachCallInOrderAndTheBacklogRight(Transport transport) throws Exception {
    Settings settings =
        Wire.settings(Wire.anyPort(transport), first.endpoint(), Settings.Tls.NONE, List.of(), 8);
    try (ProxyServer proxy = start(settings);
        var trunk = new Trunk(proxy.listeners().get(0))) {
      for (int round = 0; round < 200; round++) {
        String prefix = "call" + round + "-";
        String[] calls = IntStream.range(0, 4).mapToObj(i -> prefix + i).toArray(String[]::new);
        trunk.call(calls);
        trunk.hangUp(calls);
      }
      assertThat(first.methodsByCall).hasSize(800);
      assertThat(first.methodsByCall.values())
          .allSatisfy(
              methods ->
                  assertThat(methods.stream().distinct()).containsExactly("INVITE", "ACK", "BYE"));
      Wire.await("all are counted", () -> proxy.status().admitted(Work.CALL) == 800);
      Wire.await("the backlog is 0", () -> proxy.status().backends().get(0).backlog() == 0);
      Wire.await("no call is left", () -> proxy.occupancy().calls() == 0);
      assertThat(proxy.occupancy().pending()).isZero();
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void theAckOfEachRefusalIsHeardAndGoesNoFurther(int loops) throws Exception {
    Settings settings = Wire.settings(ANY, first.endpoint(), Settings.Tls.NONE, List.of(), loops);
    try (ProxyServer proxy = start(settings);
        var trunk = new Trunk(proxy.listeners().get(0))) {
      proxy.drain(true);
      for (int call = 0; call < 50; call++) {
        assertThat(trunk.attempt("call" + call)).isEqualTo(503);
        trunk.acknowledge("call" + call);
      }
      Wire.await("all have ended here", () -> telemetry.of(Counter.OWN_ACK) == 50);
      assertThat(first.methodsByCall).isEmpty();
    }
  }

  @Test
  void anIpv4CallerReachesAnIpv6Backend() throws Exception {
    try (var six = new AnsweringServer("::1");
        ProxyServer proxy = start(settings(six.endpoint()));
        var trunk = new Trunk(proxy.listeners().get(0))) {
      trunk.call("a");
      trunk.hangUp("a");
      assertThat(proxy.listeners().get(1).outer().sentBy()).startsWith("[::1]:");
    }
  }

  @Test
  void aReloadMovesNewCallsAndKeepsThoseThatAreUp() throws Exception {
    try (ProxyServer proxy = start(settings(first.endpoint()));
        var trunk = new Trunk(proxy.listeners().get(0))) {
      trunk.call("old");
      proxy.reload(settings(second.endpoint()));
      trunk.call("new");
      trunk.hangUp("old", "new");
      assertThat(first.methodsByCall).containsOnlyKeys("old");
      assertThat(second.methodsByCall).containsOnlyKeys("new");
    }
  }

  @Test
  void aBackendsCeilingAndRoleReachItsControl() throws Exception {
    Settings usual = settings(first.endpoint());
    var told = new Settings.ConfiguredBackend(first.endpoint(), 1, 0, 500, MediaRole.NONE);
    try (ProxyServer proxy = start(usual);
        var trunk = new Trunk(proxy.listeners().get(0))) {
      Supplier<CallStatus> calls = () -> proxy.status().backends().get(0).calls();
      trunk.call("first");
      Wire.await("its delay is watched", () -> calls.get().schedulingDelaySeconds() >= 0);
      proxy.reload(
          new Settings(
              usual.listeners(),
              List.of(told),
              usual.control(),
              usual.policy(),
              usual.limits(),
              usual.tls(),
              usual.nameServers(),
              usual.loops()));
      // What a server is taken for outlasts a few dozen calls that say otherwise.
      for (int call = 0; call < 100; call++) {
        trunk.call("later" + call);
      }
      Wire.await("it is a proxy", () -> Double.isNaN(calls.get().schedulingDelaySeconds()));
      Wire.await("it has a ceiling", () -> calls.get().limit() == 500);
    }
  }

  @Test
  void aReloadThatFailsChangesNothing() throws Exception {
    try (ProxyServer proxy = start(settings(first.endpoint()));
        var trunk = new Trunk(proxy.listeners().get(0))) {
      List<ResolvedBackend> before = proxy.backends();
      Endpoint next = second.endpoint();
      var noFile = new Settings.Tls(Path.of("absent.pem"), null, null, null, false);
      assertThatIOException()
          .isThrownBy(() -> proxy.reload(Wire.settings(ANY, next, noFile, List.of(), 1)))
          .withMessage("cannot read absent.pem: no such file");
      assertThatIOException()
          .isThrownBy(() -> proxy.reload(Wire.settings(ANY, next, Settings.Tls.NONE, List.of(), 2)))
          .withMessage("changing the number of loops needs a restart");
      assertThatIOException()
          .isThrownBy(() -> proxy.reload(Settings.of(List.of(next), List.of(next))))
          .withMessage("changing the listeners needs a restart");
      assertThatIOException()
          .isThrownBy(() -> proxy.reload(settings(proxy.listeners().get(0).outer().endpoint())))
          .withMessageEndingWith("that is sipweir's own address");
      assertThat(proxy.backends()).isEqualTo(before);
      trunk.call("a");
      assertThat(first.methodsByCall).containsOnlyKeys("a");
    }
  }

  @Test
  void drainingRefusesNewCallsAndEndsReadiness() throws Exception {
    ProxyServer proxy = start(settings(first.endpoint()));
    try (proxy;
        var trunk = new Trunk(proxy.listeners().get(0))) {
      Wire.await("it is ready", proxy::isReady);
      trunk.call("up");
      proxy.drain(true);
      assertThat(proxy.isReady()).isFalse();
      assertThat(trunk.attempt("late")).isEqualTo(503);
      trunk.hangUp("up");
      proxy.drain(false);
      assertThat(trunk.attempt("again")).isEqualTo(200);
      assertThat(proxy.drainBackend("udp:127.0.0.1:1", true)).isFalse();
      assertThat(proxy.drainBackend(first.endpoint().toString(), true)).isTrue();
      assertThat(proxy.isLive()).isTrue();
    }
    assertThat(proxy.isLive()).isFalse();
  }

  @ParameterizedTest
  @CsvSource({
    "UDP, 127.0.0.1, 127.0.0.1, that is sipweir's own address",
    "UDP, 0.0.0.0, 127.0.0.1, that is sipweir's own address",
    "UDP, 127.0.0.1, 0.0.0.0, that is not the address of one server",
    "UDP, 203.0.113.1, 127.0.0.2, Cannot assign requested address",
    "TLS, 127.0.0.1, 127.0.0.2, without a certificate"
  })
  void aBadAddressIsOneLineAndLeavesNothingBound(
      Transport transport, String listen, String backend, String reason) throws Exception {
    int port;
    try (var free = new DatagramSocket()) {
      port = free.getLocalPort();
    }
    Settings settings =
        Settings.of(
            List.of(new Endpoint(transport, listen, port)),
            List.of(new Endpoint(UDP, backend, port)));
    assertThatIOException()
        .isThrownBy(() -> start(settings))
        .withMessageMatching("cannot (listen on|use the backend) \\S+ " + reason);
    new DatagramSocket(port).close();
  }

  @Test
  void backendsFollowDnsAndOutliveItsFailures() throws Exception {
    String hosts = "host-record=one.test,127.0.0.1 host-record=two.test,127.0.0.2";
    String service = "srv-host=_sip._udp.pool.test,%s.test,%d";
    try (var dns = new Dnsmasq(hosts, service.formatted("one", first.endpoint().port()))) {
      assertThatIOException()
          .isThrownBy(() -> start(named("typo.test", dns)))
          .withMessage("cannot find the backend udp:typo.test: DNS has no address for it");
      try (ProxyServer proxy = start(named("pool.test", dns));
          var trunk = new Trunk(proxy.listeners().get(0))) {
        trunk.call("a");
        dns.serve(hosts, service.formatted("two", second.endpoint().port()));
        String name = second.endpoint().toString();
        Wire.await("the TTL has run out", () -> proxy.backends().get(0).name().equals(name));
        trunk.call("b");

        dns.close();
        telemetry.awaitEvent("udp:pool.test: DNS does not answer; its last addresses stay in use");
        proxy.reload(named("pool.test", dns));
        trunk.call("c");
        trunk.hangUp("a", "b", "c");
        assertThat(first.methodsByCall).containsOnlyKeys("a");
        assertThat(second.methodsByCall).containsOnlyKeys("b", "c");
      }
    }
  }

  @Test
  void aRenewedCertificateServesNewConnectionsAndOldOnesGoOn(@TempDir Path folder)
      throws Exception {
    Pki old = new Pki(folder.resolve("old")).issue("edge", "");
    Pki renewed = new Pki(folder.resolve("new")).issue("edge", "");
    var files = new Settings.Tls(old.certificate("edge"), old.key("edge"), null, null, false);
    try (ProxyServer proxy =
            start(Wire.settings(Wire.anyPort(TLS), first.endpoint(), files, List.of(), 1));
        Trunk before = secure(proxy.listeners().get(0), old)) {
      before.call("a");

      Files.copy(renewed.certificate("edge"), old.certificate("edge"), REPLACE_EXISTING);
      telemetry.awaitEvent("keeping the certificates in use");
      try (Trunk meanwhile = secure(proxy.listeners().get(0), old)) {
        meanwhile.call("b");
      }

      Files.copy(renewed.key("edge"), old.key("edge"), REPLACE_EXISTING);
      telemetry.awaitEvent("new connections use them");
      try (Trunk after = secure(proxy.listeners().get(0), renewed)) {
        after.call("c");
      }
      before.hangUp("a");
    }
  }

  private static Trunk secure(Listener proxy, Pki trusted) throws Exception {
    var plain = Wire.connect("127.0.0.1", proxy.bound());
    return new Trunk(
        proxy, trusted.peer("", trusted).getSocketFactory().createSocket(plain, "edge", 0, true));
  }

  private ProxyServer start(Settings settings) throws IOException {
    return ProxyServer.start(settings, new byte[32], new SourceBook(1), telemetry);
  }

  private static Settings named(String name, Dnsmasq dns) {
    return Wire.settings(
        ANY, new Endpoint(UDP, name, NO_PORT), Settings.Tls.NONE, List.of(dns.address), 1);
  }

  private static Settings settings(Endpoint backend) {
    return Wire.settings(ANY, backend, Settings.Tls.NONE, List.of(), 1);
  }
}
