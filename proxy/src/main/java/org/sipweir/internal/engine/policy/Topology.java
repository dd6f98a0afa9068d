package org.sipweir.internal.engine.policy;

import java.util.List;

/**
 * What the operator knows of the network around sipweir.
 *
 * @param trunks known peers, between whose addresses Contact and Route are followed
 * @param balancers those whose connections begin with a PROXY header
 * @param rewritesContact whether each side is given a Contact that leads to sipweir
 * @param udpBytes the largest request that goes by UDP without trying TCP first
 */
public record Topology(
    List<AddressRange> trunks,
    List<AddressRange> balancers,
    boolean rewritesContact,
    int udpBytes) {
  /** The size is that of RFC 3261 section 18.1.1. */
  public static final Topology DEFAULT = new Topology(List.of(), List.of(), true, 1300);
}
