package org.sipweir.internal.net.socket;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import org.sipweir.internal.net.socket.UdpSocket.Lane;
import org.sipweir.internal.net.udp.Diversion;
import org.sipweir.internal.net.udp.LinuxPort;
import org.sipweir.internal.net.udp.NioPort;

/** Binds the sockets of a UDP listener, and gives them to the loops. */
final class UdpBinder {
  /** A flood keeps its queue full. In a short one, even a slow loop finds fresh requests. */
  private static final int SHORT_QUEUE_BYTES = 128 << 10;

  /** In the order that the kernel's program takes them to be in. */
  private static final List<Lane> LANES = List.of(Lane.ORDINARY, Lane.FLOOD, Lane.OWN_ACKS);

  private final List<Loop> loops;
  private final Supplier<SocketRules> inForce;

  UdpBinder(List<Loop> loops, Supplier<SocketRules> inForce) {
    this.loops = loops;
    this.inForce = inForce;
  }

  /**
   * Binds one socket, which the first loop reads and all send by.
   *
   * @param named makes the listener, once its port is known
   */
  ListenerSockets bindNio(
      InetSocketAddress local, Function<InetSocketAddress, ListenerSockets> named)
      throws IOException {
    NioPort port = NioPort.bind(local, loops.get(0));
    ListenerSockets listener = named.apply(port.localAddress());
    for (Loop loop : loops) {
      listener.senders.add(
          new UdpSocket(loop, listener, port.share(loop), Lane.ORDINARY, null, inForce));
    }
    listener.readers.add(listener.senders.get(0));
    return listener;
  }

  /**
   * Binds a socket for each loop, and if the kernel lets sipweir steer, one more in each other
   * lane.
   */
  ListenerSockets bindLinux(
      InetSocketAddress local, Function<InetSocketAddress, ListenerSockets> named)
      throws IOException {
    List<LinuxPort> ports = new ArrayList<>();
    try {
      ports.add(loops.get(0).bindLinux(local, true));
      InetSocketAddress bound = ports.get(0).localAddress();
      while (ports.size() < LANES.size() * loops.size()) {
        ports.add(loops.get(ports.size() % loops.size()).bindLinux(bound, false));
      }
      for (LinuxPort aside : ports.subList(loops.size(), ports.size())) {
        aside.limitQueue(SHORT_QUEUE_BYTES);
      }
    } catch (IOException e) {
      ports.forEach(LinuxPort::close);
      throw e;
    }
    boolean steers = ports.get(0).steer(Diversion.NONE, loops.size());
    while (!steers && ports.size() > loops.size()) {
      ports.remove(ports.size() - 1).close();
    }
    ListenerSockets listener = named.apply(ports.get(0).localAddress());
    for (int i = 0; i < ports.size(); i++) {
      Lane lane = LANES.get(i / loops.size());
      listener.readers.add(
          new UdpSocket(loops.get(i % loops.size()), listener, ports.get(i), lane, null, inForce));
    }
    listener.senders.addAll(listener.readers.subList(0, loops.size()));
    listener.steering = steers ? ports.get(0) : null;
    return listener;
  }
}
