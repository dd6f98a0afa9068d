package org.sipweir.internal.runtime;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import java.net.Inet6Address;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.sipweir.internal.dns.Answer;
import org.sipweir.internal.runtime.Backends.Place;
import org.sipweir.internal.settings.Endpoint;
import org.sipweir.internal.settings.Settings.Target;
import org.sipweir.internal.settings.Transport;

class BackendsTest {
  private static final Endpoint POOL = new Endpoint(Transport.UDP, "pool.test", Endpoint.NO_PORT);
  private static final Endpoint SPARE = new Endpoint(Transport.UDP, "spare.test", 5060);

  @Test
  void srvWeightsAndPrioritiesApplyInsideTheConfiguredOnes() {
    Map<Endpoint, Answer> answers =
        Map.of(
            POOL,
            answer(host(10, 30, "192.0.2.1"), host(10, 10, "192.0.2.2"), host(90, 0, "192.0.2.3")),
            SPARE,
            answer(host(0, 1, "192.0.2.1", "192.0.2.4")));
    List<Target> targets = List.of(new Target(POOL, 2, 0, 0), new Target(SPARE, 1, 1, 0));
    assertThat(Backends.places(targets, answers, any -> true))
        .extracting(Place::name, Place::weight, Place::priority)
        .containsExactly(
            tuple("udp:192.0.2.1:5060", 3.0, 0),
            tuple("udp:192.0.2.2:5060", 1.0, 0),
            tuple("udp:192.0.2.3:5060", 2.0, 1),
            tuple("udp:192.0.2.4:5060", 1.0, 2));
  }

  @Test
  void aDualStackHostIsOneServerInAFamilyThatIsListenedOn() {
    List<Target> targets = List.of(new Target(POOL, 1, 0, 0), new Target(SPARE, 1, 0, 0));
    Map<Endpoint, Answer> answers = Map.of(POOL, answer(host(0, 1, "192.0.2.1", "2001:db8::1")));
    assertThat(Backends.places(targets, answers, any -> true))
        .extracting(Place::name)
        .containsExactly("udp:192.0.2.1:5060");
    assertThat(Backends.places(targets, answers, each -> each.getAddress() instanceof Inet6Address))
        .extracting(Place::name)
        .containsExactly("udp:[2001:db8::1]:5060");
  }

  private static Answer answer(Answer.Host... hosts) {
    return new Answer(List.of(hosts), Duration.ofSeconds(1));
  }

  private static Answer.Host host(int priority, int weight, String... addresses) {
    return new Answer.Host(
        Stream.of(addresses).map(each -> new InetSocketAddress(each, 5060)).toList(),
        priority,
        weight);
  }
}
