package org.sipweir.internal.sip.routing;

import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import org.sipweir.internal.sip.transport.Flow;

/**
 * Remembers the UDP peers that have no TCP, so that only the first large request to each waits to
 * find that out (RFC 3261 section 18.1.1). Owned by one event loop.
 */
public final class Detours {
  private static final long REMEMBER_NANOS = Duration.ofMinutes(10).toNanos();
  private static final int REMEMBERED = 4096;

  private final Map<InetSocketAddress, Long> failedNanos = new LinkedHashMap<>();

  public boolean isWorthTrying(Flow udp, long nowNanos) {
    Long failed = failedNanos.get(udp.remote());
    return failed == null || nowNanos - failed > REMEMBER_NANOS;
  }

  public void onFailure(Flow udp, long nowNanos) {
    failedNanos.remove(udp.remote());
    failedNanos.put(udp.remote(), nowNanos);
    if (failedNanos.size() > REMEMBERED) {
      failedNanos.remove(failedNanos.keySet().iterator().next());
    }
  }
}
