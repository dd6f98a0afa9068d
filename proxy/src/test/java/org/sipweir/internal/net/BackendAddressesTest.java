package org.sipweir.internal.net;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import java.net.Inet6Address;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.sipweir.internal.engine.policy.Settings.ConfiguredBackend;
import org.sipweir.internal.net.BackendAddresses.Place;
import org.sipweir.internal.net.dns.DnsAnswer;
import org.sipweir.internal.sip.transport.Endpoint;
import org.sipweir.internal.sip.transport.Transport;

class BackendAddressesTest {
  private static final Endpoint POOL = new Endpoint(Transport.UDP, "pool.test", Endpoint.NO_PORT);
  private static final Endpoint SPARE = new Endpoint(Transport.UDP, "spare.test", 5060);

  @Test
  void srvWeightsAndPrioritiesApplyInsideTheConfiguredOnes() {
    Map<Endpoint, DnsAnswer> answers =
        Map.of(
            POOL,
            answer(host(10, 30, "192.0.2.1"), host(10, 10, "192.0.2.2"), host(90, 0, "192.0.2.3")),
            SPARE,
            answer(host(0, 1, "192.0.2.1", "192.0.2.4")));
    List<ConfiguredBackend> targets =
        List.of(new ConfiguredBackend(POOL, 2, 0, 0), new ConfiguredBackend(SPARE, 1, 1, 0));
    assertThat(BackendAddresses.places(targets, answers, any -> true))
        .extracting(Place::name, Place::weight, Place::priority)
        .containsExactly(
            tuple("udp:192.0.2.1:5060", 3.0, 0),
            tuple("udp:192.0.2.2:5060", 1.0, 0),
            tuple("udp:192.0.2.3:5060", 2.0, 1),
            tuple("udp:192.0.2.4:5060", 1.0, 2));
  }

  @Test
  void aDualStackHostIsOneServerInAFamilyThatIsListenedOn() {
    List<ConfiguredBackend> targets =
        List.of(new ConfiguredBackend(POOL, 1, 0, 0), new ConfiguredBackend(SPARE, 1, 0, 0));
    Map<Endpoint, DnsAnswer> answers = Map.of(POOL, answer(host(0, 1, "192.0.2.1", "2001:db8::1")));
    assertThat(BackendAddresses.places(targets, answers, any -> true))
        .extracting(Place::name)
        .containsExactly("udp:192.0.2.1:5060");
    assertThat(
            BackendAddresses.places(
                targets, answers, each -> each.getAddress() instanceof Inet6Address))
        .extracting(Place::name)
        .containsExactly("udp:[2001:db8::1]:5060");
  }

  private static DnsAnswer answer(DnsAnswer.SrvTarget... hosts) {
    return new DnsAnswer(Transport.UDP, List.of(hosts), Duration.ofSeconds(1));
  }

  private static DnsAnswer.SrvTarget host(int priority, int weight, String... addresses) {
    return new DnsAnswer.SrvTarget(
        Stream.of(addresses).map(each -> new InetSocketAddress(each, 5060)).toList(),
        priority,
        weight);
  }
}
