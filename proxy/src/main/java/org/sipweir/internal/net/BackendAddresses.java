package org.sipweir.internal.net;

import io.netty.util.NetUtil;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.sipweir.internal.engine.policy.MediaRole;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.net.dns.DnsAnswer;
import org.sipweir.internal.sip.transport.Endpoint;

/** Turns the configured backends and DNS's answers into single servers. A pure function. */
final class BackendAddresses {
  /** One server, before a listener has been chosen for it. */
  record Place(
      Endpoint configured,
      InetSocketAddress address,
      double weight,
      int priority,
      int maxCalls,
      MediaRole media) {
    String name() {
      String host = NetUtil.toAddressString(address.getAddress());
      return new Endpoint(configured.transport(), host, address.getPort()).toString();
    }

    IOException refused(IOException why) {
      String at = configured.literal() == null ? " at " + name() : "";
      return new IOException("cannot use the backend " + configured + at + ": " + why.getMessage());
    }
  }

  private BackendAddresses() {}

  /**
   * Lists the servers, each once. A target without an answer has none.
   *
   * @param reachable whether a listener reaches an address; decides a dual-stack host's family
   */
  static List<Place> places(
      List<Settings.ConfiguredBackend> targets,
      Map<Endpoint, DnsAnswer> answers,
      Predicate<InetSocketAddress> reachable) {
    // SRV priorities are ranked inside each configured one, and never reach into the next.
    int ranks = answers.values().stream().mapToInt(a -> priorities(a).size()).max().orElse(1);
    Map<String, Place> places = new LinkedHashMap<>();
    for (Settings.ConfiguredBackend target : targets) {
      DnsAnswer answer = answers.get(target.endpoint());
      if (answer == null) {
        continue;
      }
      for (DnsAnswer.SrvTarget host : answer.hosts()) {
        double weight = target.weight() * host.share() / meanShare(answer, host.priority());
        long priority =
            (long) target.priority() * ranks + priorities(answer).indexOf(host.priority());
        for (InetSocketAddress address : oneFamily(host.addresses(), reachable)) {
          var place =
              new Place(
                  target.endpoint(),
                  address,
                  weight,
                  (int) Math.min(priority, Integer.MAX_VALUE),
                  target.maxCalls(),
                  target.media());
          places.putIfAbsent(place.name(), place);
        }
      }
    }
    return new ArrayList<>(places.values());
  }

  private static List<Integer> priorities(DnsAnswer answer) {
    return answer.hosts().stream().map(DnsAnswer.SrvTarget::priority).distinct().sorted().toList();
  }

  private static double meanShare(DnsAnswer answer, int priority) {
    return answer.hosts().stream()
        .filter(host -> host.priority() == priority)
        .mapToDouble(DnsAnswer.SrvTarget::share)
        .average()
        .orElseThrow();
  }

  /** A host's IPv4 and IPv6 addresses are one server, whose backlog must not be split in two. */
  private static List<InetSocketAddress> oneFamily(
      List<InetSocketAddress> addresses, Predicate<InetSocketAddress> reachable) {
    Class<?> family =
        addresses.stream()
            .filter(reachable)
            .findFirst()
            .orElse(addresses.get(0))
            .getAddress()
            .getClass();
    return addresses.stream().filter(address -> family.isInstance(address.getAddress())).toList();
  }
}
