package org.sipweir.internal.engine.policy;

import java.net.InetAddress;
import java.util.List;
import java.util.Set;
import org.sipweir.internal.sip.routing.ForwardingPolicy;

/**
 * Who may call, whose traffic counts for more, and what backends are told.
 *
 * @param allow if not empty, the only callers that are heard
 * @param deny callers that are never heard, whatever {@code allow} says
 * @param trusted sources whose Resource-Priority and PSAP callback marks are honoured
 * @param weights shares in overload; the longest matching prefix counts, and the default is 1
 * @param emergencyNumbers dialled numbers that count as emergency calls
 * @param addressHeader the header that tells a backend the caller's address
 */
public record Policy(
    List<AddressRange> allow,
    List<AddressRange> deny,
    List<AddressRange> trusted,
    List<Weight> weights,
    Set<String> emergencyNumbers,
    String addressHeader,
    Affinity affinity,
    OcOffer ocOffer,
    Topology topology,
    SourceRules sources)
    implements ForwardingPolicy {
  public static final Policy DEFAULT =
      new Policy(
          List.of(),
          List.of(),
          List.of(),
          List.of(),
          Set.of(),
          "X-AUTH-IP",
          Affinity.NONE,
          OcOffer.LOSS,
          Topology.DEFAULT,
          SourceRules.DEFAULT);

  /** The weight of each source in a range. */
  public record Weight(AddressRange range, double weight) {}

  /** What keeps new work on one backend of a pool. */
  public enum Affinity {
    NONE,
    USER,
    SOURCE
  }

  /** The overload-control algorithms offered to backends (RFC 7339, RFC 7415). */
  public enum OcOffer {
    NONE,
    LOSS,
    LOSS_AND_RATE
  }

  public Policy with(Topology topology) {
    return with(topology, sources);
  }

  public Policy with(SourceRules sources) {
    return with(topology, sources);
  }

  private Policy with(Topology topology, SourceRules sources) {
    return new Policy(
        allow,
        deny,
        trusted,
        weights,
        emergencyNumbers,
        addressHeader,
        affinity,
        ocOffer,
        topology,
        sources);
  }

  public boolean hears(InetAddress caller) {
    return !AddressRange.anyContains(deny, caller)
        && (allow.isEmpty() || AddressRange.anyContains(allow, caller));
  }

  @Override
  public String viaOffer() {
    return switch (ocOffer) {
      case NONE -> ";rtx-p";
      case LOSS -> ";rtx-p;oc;oc-algo=\"loss\"";
      case LOSS_AND_RATE -> ";rtx-p;oc;oc-algo=\"loss,rate\"";
    };
  }

  @Override
  public boolean trusts(InetAddress source) {
    return AddressRange.anyContains(trusted, source);
  }

  @Override
  public boolean isTrunk(InetAddress address) {
    return AddressRange.anyContains(topology.trunks(), address);
  }

  public boolean isBalancer(InetAddress address) {
    return AddressRange.anyContains(topology.balancers(), address);
  }

  @Override
  public boolean rewritesContact() {
    return topology.rewritesContact();
  }

  public double weightOf(InetAddress source) {
    double weight = 1;
    int longest = -1;
    for (int i = 0; i < weights.size(); i++) {
      AddressRange range = weights.get(i).range();
      if (range.prefixLength() > longest && range.contains(source)) {
        longest = range.prefixLength();
        weight = weights.get(i).weight();
      }
    }
    return weight;
  }
}
