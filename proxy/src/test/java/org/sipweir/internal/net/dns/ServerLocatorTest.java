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
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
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
            "cname=brief.test,pool.test,7",
            "srv-host=_sip._tcp.stream.test,b.pool.test,5080",
            "host-record=stream.test,127.0.0.8,300",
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
    assertThat(locator.cached(name, List.of(UDP)).join())
        .isSameAs(locator.cached(name, List.of(UDP)).join());
  }

  @Test
  void anAliasLastsNoLongerThanItsOwnTtl() {
    assertThat(find(new Endpoint(UDP, "brief.test", 5060)).ttl()).isEqualTo(Duration.ofSeconds(7));
  }

  @Test
  void aUriWithNoTransportTakesTheFirstThatHasSrvRecords() {
    var name = new Endpoint(UDP, "stream.test", NO_PORT);
    DnsAnswer answer = locator.cached(name, List.of(UDP, TCP, TLS)).join();
    assertThat(answer.transport()).isEqualTo(TCP);
    assertThat(texts(answer.inOrder(new Random(1)))).containsExactly("127.0.0.2:5080");
    assertThat(locator.cached(name, List.of(UDP, TLS)).join().transport()).isEqualTo(UDP);
  }

  @Test
  void aDeadOrRefusingServerBesideAGoodOneBreaksNothing() throws IOException {
    try (var dead = new DatagramSocket(0, InetAddress.getLoopbackAddress());
        var refusing = new Dnsmasq("server=/pool.test/#")) {
      var silent = (InetSocketAddress) dead.getLocalSocketAddress();
      for (var servers :
          List.of(
              List.of(dns.address, silent),
              List.of(silent, dns.address),
              List.of(refusing.address, dns.address))) {
        try (var both = new ServerLocator(servers)) {
          DnsAnswer answer = both.lookUp(new Endpoint(TCP, "pool.test", NO_PORT)).join();
          assertThat(texts(answer.inOrder(new Random(1)))).containsExactly("127.0.0.9:5060");
          assertThat(answer.ttl()).isEqualTo(Duration.ofSeconds(300));
        }
      }
    }
  }

  /** With no server to ask further, dnsmasq refuses what it does not know outside its zone. */
  @Test
  void aRefusedSrvQuestionIsNotTheEndOfAPoolThatHadSuchRecords() throws IOException {
    var name = new Endpoint(UDP, "pbx.example", NO_PORT);
    String host = "host-record=pbx.example,127.0.0.9,300";
    try (var changing = new Dnsmasq(host);
        var own = new ServerLocator(List.of(changing.address))) {
      assertThat(own.lookUp(name).join().ttl())
          .as("by address, for now")
          .isEqualTo(Duration.ofSeconds(2));
      changing.serve(host, "srv-host=_sip._udp.pbx.example,pbx.example,5001");
      assertThat(texts(own.lookUp(name).join().inOrder(new Random(1))))
          .containsExactly("127.0.0.9:5001");
      changing.serve(host);
      assertThatThrownBy(() -> own.lookUp(name).join()).hasMessageContaining("Refused");
    }
  }

  @Test
  void theHostsFileIsFollowedAsItChanges(@TempDir Path folder) throws IOException {
    Path hosts = folder.resolve("hosts");
    try (var own = new ServerLocator(List.of(dns.address), hosts)) {
      for (int n = 1; n <= 2; n++) {
        Files.writeString(hosts, "127.0.1." + n + " PBX.test\n");
        Files.setLastModifiedTime(hosts, FileTime.fromMillis(1000 * n));
        DnsAnswer answer = own.lookUp(new Endpoint(UDP, "pbx.test", NO_PORT)).join();
        assertThat(texts(answer.inOrder(new Random(1)))).containsExactly("127.0.1." + n + ":5060");
        assertThat(answer.ttl()).isEqualTo(Duration.ofSeconds(2));
      }
    }
  }

  @Test
  void shortNamesAreTriedUnderTheSearchDomains() {
    var search =
        SearchList.parse(List.of("domain old", "search a.test b.test # c", "options ndots:2"));
    assertThat(search.candidates("x.y")).containsExactly("x.y.a.test", "x.y.b.test", "x.y");
    assertThat(search.candidates("x.y.z")).containsExactly("x.y.z", "x.y.z.a.test", "x.y.z.b.test");
    assertThat(search.candidates("x.")).containsExactly("x.");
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
