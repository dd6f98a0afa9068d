package org.sipweir.internal.engine.policy;

import java.time.Duration;

/**
 * Bounds on what peers can make sipweir hold, for the whole process.
 *
 * @param idle how long a connection may stay silent
 * @param halfSent how long a message or a TLS handshake may take to arrive whole
 * @param transactions server and client transactions together, finished ones included
 */
public record ResourceLimits(
    int messageBytes,
    int headers,
    int connections,
    int connectionsPerSource,
    Duration idle,
    Duration halfSent,
    int transactions) {
  public static final ResourceLimits DEFAULT =
      new ResourceLimits(
          65_535, 256, 50_000, 1_024, Duration.ofMinutes(20), Duration.ofSeconds(10), 2_000_000);
}
