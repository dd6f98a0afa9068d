package org.sipweir.internal.net.socket;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.policy.ResourceLimits;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.sip.transport.Flow;

/** The connections of all loops, each with its place in the quotas. Thread-safe. */
final class ConnectionTable {
  /** The connection that each flow's messages leave by. */
  private final Map<Flow, Connection> byFlow = new ConcurrentHashMap<>();

  private final ConnectionQuotas quotas;
  private final Supplier<SocketRules> inForce;

  ConnectionTable(ConnectionQuotas quotas, Supplier<SocketRules> inForce) {
    this.quotas = quotas;
    this.inForce = inForce;
  }

  ResourceLimits limits() {
    return inForce.get().limits;
  }

  @Nullable Connection find(Flow flow) {
    return byFlow.get(flow);
  }

  /** Takes a place for a connection and returns null, or returns the limit that forbids it. */
  @Nullable Counter reserve(Flow flow, boolean fromBackendHost) {
    return quotas.open(flow, fromBackendHost, limits());
  }

  /** The same for one whose true source is yet to be named. {@link #release} gives it back. */
  @Nullable Counter reserveForBalancer(Flow flow) {
    return quotas.openForBalancer(flow, limits());
  }

  void release(Flow flow) {
    quotas.close(flow);
  }

  /** Takes a place whatever the limits say, for sipweir's own connection to a backend. */
  void reserveForBackend(Flow flow) {
    quotas.take(flow);
  }

  /** Enters one that is yet to be opened. If another loop was first, returns that one instead. */
  @Nullable Connection addUnlessPresent(Flow flow, Connection connection) {
    Connection earlier = byFlow.putIfAbsent(flow, connection);
    if (earlier != null) {
      quotas.close(flow);
    }
    return earlier;
  }

  /** Makes this the connection of its flow. */
  void onReady(Connection connection) {
    byFlow.put(connection.flow, connection);
  }

  void onClosed(Connection connection) {
    byFlow.remove(connection.flow, connection);
    quotas.close(connection.flow);
  }

  /** See {@link ConnectionQuotas#borrow}. */
  boolean borrow(long bytes) {
    return quotas.borrow(bytes);
  }

  int size() {
    return quotas.connections();
  }
}
