package org.sipweir.internal.net.socket;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.engine.telemetry.Telemetry;
import org.sipweir.internal.sip.transport.Flow;

/** What all event loops have in common. Every part is thread-safe, or fixed before they start. */
final class Shared {
  final NettyTransport io;
  final Notices notices;
  final ConnectionQuotas quotas;
  final List<Loop> loops = new ArrayList<>();
  final ListenerTable routes = new ListenerTable();

  /** The connection that each flow's messages leave by. */
  final Map<Flow, Connection> connections = new ConcurrentHashMap<>();

  volatile SocketRules rules;
  private final Telemetry telemetry;

  Shared(NettyTransport io, SocketRules rules, ConnectionQuotas quotas, Telemetry telemetry) {
    this.io = io;
    this.rules = rules;
    this.quotas = quotas;
    this.telemetry = telemetry;
    this.notices = new Notices(telemetry);
  }

  void count(Counter counter) {
    telemetry.count(counter);
  }
}
