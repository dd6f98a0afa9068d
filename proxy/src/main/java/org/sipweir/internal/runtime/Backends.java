package org.sipweir.internal.runtime;

import io.netty.util.NetUtil;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.sipweir.internal.dns.Answer;
import org.sipweir.internal.settings.Endpoint;
import org.sipweir.internal.settings.Settings;

/** Turns the configured backends and DNS's answers into single servers. A pure function. */
final class Backends {
  /** One server, before a listener has been chosen for it. */
  record Place(
      Endpoint configured, InetSocketAddress address, double weight, int priority, int maxCalls) {
    String name() {
      String host = NetUtil.toAddressString(address.getAddress());
      return new Endpoint(configured.transport(), host, address.getPort()).toString();
    }

    IOException refused(IOException why) {
      String at = configured.literal() == null ? " at " + name() : "";
      return new IOException("cannot use the backend " + configured + at + ": " + why.getMessage());
    }
  }

  private Backends() {}

  /**
   * Lists the servers, each once. A target without an answer has none.
   *
   * @param reachable whether a listener reaches an address; decides a dual-stack host's family
   */
  static List<Place> places(
      List<Settings.Target> targets,
      Map<Endpoint, Answer> answers,
      Predicate<InetSocketAddress> reachable) {
    // SRV priorities are ranked inside each configured one, and never reach into the next.
    int ranks = answers.values().stream().mapToInt(a -> priorities(a).size()).max().orElse(1);
    Map<String, Place> places = new LinkedHashMap<>();
    for (Settings.Target target : targets) {
      Answer answer = answers.get(target.endpoint());
      if (answer == null) {
        continue;
      }
      for (Answer.Host host : answer.hosts()) {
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
                  target.maxCalls());
          places.putIfAbsent(place.name(), place);
        }
      }
    }
    return new ArrayList<>(places.values());
  }

  private static List<Integer> priorities(Answer answer) {
    return answer.hosts().stream().map(Answer.Host::priority).distinct().sorted().toList();
  }

  private static double meanShare(Answer answer, int priority) {
    return answer.hosts().stream()
        .filter(host -> host.priority() == priority)
        .mapToDouble(Answer.Host::share)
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
