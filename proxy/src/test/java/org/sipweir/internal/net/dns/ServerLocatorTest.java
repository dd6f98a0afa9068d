package org.sipweir.internal.net.dns;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.sipweir.internal.sip.transport.Endpoint.NO_PORT;
import static org.sipweir.internal.sip.transport.Transport.TCP;
import static org.sipweir.internal.sip.transport.Transport.TLS;
import static org.sipweir.internal.sip.transport.Transport.UDP;

import io.netty.util.NetUtil;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.sipweir.internal.sip.transport.Endpoint;

class ServerLocatorTest {
  static Dnsmasq dns;
  static ServerLocator locator;

  @BeforeAll
  static void start() throws IOException {
    dns =
        new Dnsmasq(
            "host-record=pool.test,127.0.0.9,300",
            "host-record=a.pool.test,127.0.0.1,::1,300",
            "host-record=b.pool.test,127.0.0.2,300",
            "host-record=spare.pool.test,127.0.0.3,300",
            "cname=alias.test,b.pool.test,300",
            "srv-host=_sip._udp.pool.test,a.pool.test,5001,10,30",
            "srv-host=_sip._udp.pool.test,b.pool.test,5002,10,10",
            "srv-host=_sip._udp.pool.test,spare.pool.test,5003,20,0",
            "srv-host=_sip._udp.pool.test,dangling.test,5004,10,10",
            "srv-host=_sips._tcp.pool.test,b.pool.test,5061",
            "srv-host=_sip._udp.b.pool.test");
    locator = new ServerLocator(List.of(dns.address));
  }

  @AfterAll
  static void stop() {
    locator.close();
    dns.close();
  }

  @Test
  void srvTargetsAreTriedByPriorityAndWeight() {
    DnsAnswer answer = find(new Endpoint(UDP, "pool.test", NO_PORT));
    var random = new Random(3);
    List<List<String>> orders =
        Stream.generate(() -> texts(answer.inOrder(random))).limit(4000).toList();
    List<String> heavyFirst =
        List.of("127.0.0.1:5001", "[::1]:5001", "127.0.0.2:5002", "127.0.0.3:5003");
    assertThat(orders)
        .containsOnly(
            heavyFirst,
            List.of("127.0.0.2:5002", "127.0.0.1:5001", "[::1]:5001", "127.0.0.3:5003"));
    assertThat(orders.stream().filter(heavyFirst::equals).count())
        .isCloseTo(3000, withinPercentage(3));
    assertThat(answer.ttl()).as("the SRV records', the shortest").isEqualTo(Duration.ofSeconds(1));
  }

  @Test
  void aPortOrTheLackOfSrvRecordsMeansAddressRecords() {
    assertThat(addresses(new Endpoint(UDP, "pool.test", 5070))).containsExactly("127.0.0.9:5070");
    assertThat(addresses(new Endpoint(TCP, "pool.test", NO_PORT)))
        .containsExactly("127.0.0.9:5060");
    assertThat(addresses(new Endpoint(UDP, "alias.test", 5070))).containsExactly("127.0.0.2:5070");
    assertThat(find(new Endpoint(UDP, "pool.test", 5070)).ttl()).isEqualTo(Duration.ofSeconds(300));
  }

  @Test
  void aCertificateMustHaveTheNameThatWasAskedForAndNotTheSrvTarget() {
    DnsAnswer answer = find(new Endpoint(TLS, "pool.test", NO_PORT));
    assertThat(answer.inOrder(new Random(1)))
        .extracting(InetSocketAddress::getHostString)
        .containsExactly("pool.test");
  }

  @Test
  void aNameThatLeadsNowhereHasNoAnswer() {
    assertThatThrownBy(() -> find(new Endpoint(UDP, "absent.test", NO_PORT)))
        .hasRootCauseMessage("DNS has no address for it");
    assertThatThrownBy(() -> find(new Endpoint(UDP, "b.pool.test", NO_PORT)))
        .as("an SRV target of '.' means that there is no such service")
        .hasRootCauseMessage("DNS has no address for it");
  }

  @Test
  void namesFromRequestsAreAskedForOnce() {
    var name = new Endpoint(UDP, "b.pool.test", 5060);
    assertThat(locator.cached(name).join()).isSameAs(locator.cached(name).join());
  }

  private static DnsAnswer find(Endpoint name) {
    return locator.lookUp(name).join();
  }

  private static List<String> addresses(Endpoint name) {
    return texts(find(name).inOrder(new Random(1)));
  }

  private static List<String> texts(List<InetSocketAddress> addresses) {
    return addresses.stream()
        .map(
            each ->
                NetUtil.toSocketAddressString(
                    NetUtil.toAddressString(each.getAddress()), each.getPort()))
        .toList();
  }
}
