package org.sipweir.internal.net.socket;

import com.sun.management.UnixOperatingSystemMXBean;
import java.lang.management.ManagementFactory;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.policy.ResourceLimits;
import org.sipweir.internal.engine.policy.SourceKey;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.sip.transport.Flow;

/**
 * Shares out memory and file descriptors among connections, so that no flood of them exhausts
 * either. Each connection is charged a fixed price, which includes a small buffer that is always
 * its own. What it holds beyond that comes from a common fund. Thread-safe.
 */
final class ConnectionQuotas {
  /** The bytes that a connection may hold whatever the others do: room for an ordinary message. */
  static final int OWN_BYTES = 4 << 10;

  private static final int TCP_PRICE = OWN_BYTES + (2 << 10);

  /** With a half-received handshake message and record. */
  private static final int TLS_PRICE = OWN_BYTES + (60 << 10);

  /** Its codec's own objects. */
  private static final int WEBSOCKET_SURCHARGE = 4 << 10;

  /** How far backends may go past a full table, so that callers cannot lock them out. */
  private static final int BACKEND_RESERVE = 64;

  private final long heapBytes;
  private final long descriptors;
  private final Map<Long, Integer> bySource = new HashMap<>();
  private final AtomicLong borrowedBytes = new AtomicLong();
  private long chargedBytes;
  private int open;

  ConnectionQuotas(long heapBytes, long descriptors) {
    this.heapBytes = heapBytes;
    this.descriptors = descriptors;
  }

  static ConnectionQuotas ofThisProcess() {
    long descriptors =
        ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean unix
            ? unix.getMaxFileDescriptorCount()
            : Integer.MAX_VALUE;
    return new ConnectionQuotas(
        Runtime.getRuntime().maxMemory(), descriptors - Math.min(512, descriptors / 2));
  }

  /** Takes a place for a connection and returns null, or returns the limit that forbids it. */
  synchronized @Nullable Counter open(Flow flow, boolean backend, ResourceLimits limits) {
    long source = SourceKey.key(flow.remote().getAddress());
    int reserve = backend ? BACKEND_RESERVE : 0;
    if (bySource.getOrDefault(source, 0) - reserve >= limits.connectionsPerSource()) {
      return Counter.LIMIT_CONNECTIONS_PER_SOURCE;
    }
    return openForAnySource(flow, reserve, limits);
  }

  /** The same for a balancer's, until its PROXY header has named the source. */
  synchronized @Nullable Counter openForBalancer(Flow flow, ResourceLimits limits) {
    return openForAnySource(flow, 0, limits);
  }

  private @Nullable Counter openForAnySource(Flow flow, int reserve, ResourceLimits limits) {
    if (open - reserve >= Math.min(limits.connections(), descriptors)
        || chargedBytes + (long) price(flow) * (1 - reserve) > heapBytes / 5) {
      return Counter.LIMIT_CONNECTIONS;
    }
    take(flow);
    return null;
  }

  /** Takes a place whatever the limits say, for sipweir's own connection to a backend. */
  synchronized void take(Flow flow) {
    bySource.merge(SourceKey.key(flow.remote().getAddress()), 1, Integer::sum);
    chargedBytes += price(flow);
    open++;
  }

  synchronized void close(Flow flow) {
    bySource.merge(
        SourceKey.key(flow.remote().getAddress()), -1, (had, less) -> had == 1 ? null : had + less);
    chargedBytes -= price(flow);
    open--;
  }

  synchronized int connections() {
    return open;
  }

  /** Borrows from the fund, or pays back if negative. False if this has overdrawn it. */
  boolean borrow(long bytes) {
    return borrowedBytes.addAndGet(bytes) <= heapBytes / 10 || bytes <= 0;
  }

  /** What may wait for one of so many loops, having been handed over by the others. */
  long handOverBytes(int loops) {
    return Math.min(8 << 20, heapBytes / 16 / loops);
  }

  /** How many TLS handshakes may wait for a thread. */
  int waitingHandshakes() {
    return (int) Math.min(4096, heapBytes / 16 / TLS_PRICE);
  }

  private static int price(Flow flow) {
    return (flow.transport().isSecure() ? TLS_PRICE : TCP_PRICE)
        + (flow.transport().isWebSocket() ? WEBSOCKET_SURCHARGE : 0);
  }
}
