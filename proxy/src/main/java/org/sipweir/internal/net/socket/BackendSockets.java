package org.sipweir.internal.net.socket;

import io.netty.channel.ChannelException;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.sipweir.internal.engine.backend.ResolvedBackend;
import org.sipweir.internal.net.udp.LinuxPort;
import org.sipweir.internal.sip.transport.Flow;

/**
 * Gives each UDP backend a connected socket on its listener's own port. The kernel then reports
 * ICMP errors for it, and queues its responses apart from callers' requests, where no flood can
 * crowd them out. For one thread at a time, and never for a loop.
 */
final class BackendSockets {
  private final Map<Flow, UdpSocket> sockets = new HashMap<>();
  private final NettyTransport io;
  private final List<Loop> loops;
  private final ListenerTable listeners;
  private final Supplier<SocketRules> inForce;
  private final Notices notices;
  private boolean reading;

  BackendSockets(
      NettyTransport io,
      List<Loop> loops,
      ListenerTable listeners,
      Supplier<SocketRules> inForce,
      Notices notices) {
    this.io = io;
    this.loops = loops;
    this.listeners = listeners;
    this.inForce = inForce;
    this.notices = notices;
  }

  /** Has these sockets, and any later ones, read. */
  void startReading() {
    reading = true;
    sockets.values().forEach(UdpSocket::startReading);
  }

  /** Closes the sockets of backends that have left, and opens those of new ones. */
  void set(List<ResolvedBackend> backends) {
    Set<Flow> flows = backends.stream().map(ResolvedBackend::flow).collect(Collectors.toSet());
    sockets.forEach(
        (flow, socket) -> {
          if (!flows.contains(flow)) {
            socket.close();
          }
        });
    sockets.keySet().retainAll(flows);
    for (ResolvedBackend backend : backends) {
      Flow flow = backend.flow();
      if (io == NettyTransport.EPOLL && !flow.isStream() && !sockets.containsKey(flow)) {
        connect(backend);
      }
    }
  }

  private void connect(ResolvedBackend backend) {
    Flow flow = backend.flow();
    Loop loop = loops.get((sockets.size() + 1) % loops.size());
    LinuxPort port = null;
    try {
      port = loop.bindLinux(flow.listener().bound(), false);
      port.connect(flow.remote());
    } catch (IOException | ChannelException e) {
      if (port != null) {
        port.close();
      }
      notices.tell(backend.name(), "cannot watch its port: " + NettyTransport.reason(e));
      return;
    }
    var socket =
        new UdpSocket(
            loop, listeners.port(flow.listener()), port, UdpSocket.Lane.BACKEND, flow, inForce);
    sockets.put(flow, socket);
    if (reading) {
      socket.startReading();
    }
  }
}
