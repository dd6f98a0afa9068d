package org.sipweir.internal.net.dns;

import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.random.RandomGenerator;
import org.sipweir.internal.sip.transport.Transport;

/**
 * Where a name leads.
 *
 * @param hosts at least one; a name that leads nowhere has no answer
 * @param ttl the shortest of the records' lifetimes
 */
public record DnsAnswer(Transport transport, List<SrvTarget> hosts, Duration ttl) {
  /**
   * An SRV target, or the name itself with priority 0 and weight 1.
   *
   * @param addresses IPv4 first. Their host name is the name that was asked for, since that is what
   *     a certificate must have (RFC 5922 section 4).
   */
  public record SrvTarget(List<InetSocketAddress> addresses, int priority, int weight) {
    /** Weight 0 means a very small chance, not none (RFC 2782). */
    public double share() {
      return Math.max(0.01, weight);
    }
  }

  /** The addresses in the order to try them: by priority, and within one at random by weight. */
  public List<InetSocketAddress> inOrder(RandomGenerator random) {
    record Draw(SrvTarget host, double time) {}
    // Of exponential clocks, each rings first with a chance in proportion to its rate.
    List<Draw> draws = new ArrayList<>();
    for (SrvTarget host : hosts) {
      draws.add(new Draw(host, -Math.log(1 - random.nextDouble()) / host.share()));
    }
    draws.sort(
        Comparator.comparingInt((Draw draw) -> draw.host().priority())
            .thenComparingDouble(Draw::time));
    return draws.stream().flatMap(draw -> draw.host().addresses().stream()).toList();
  }
}
