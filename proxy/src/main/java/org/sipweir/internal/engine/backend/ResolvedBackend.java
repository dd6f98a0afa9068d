package org.sipweir.internal.engine.backend;

import org.sipweir.internal.engine.policy.MediaRole;
import org.sipweir.internal.sip.transport.Flow;

/**
 * One backend at one address. A backend that is given by name may resolve to several.
 *
 * @param name what logs, metrics and the admin API call it, such as {@code udp:192.0.2.1:5060}
 * @param priority lower numbers are used first; higher ones stand by
 * @param maxCalls the ceiling on its calls in progress, or 0 for none
 */
public record ResolvedBackend(
    String name, Flow flow, double weight, int priority, int maxCalls, MediaRole media) {
  public ResolvedBackend(String name, Flow flow, double weight, int priority, int maxCalls) {
    this(name, flow, weight, priority, maxCalls, MediaRole.AUTO);
  }
}
