package org.sipweir.internal.net.socket;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.channels.DatagramChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.Listener;
import org.sipweir.internal.sip.transport.Transport;

/** The listeners, and which of them reaches a peer. They are only ever added. Thread-safe. */
final class ListenerTable {
  private static final int REMEMBERED = 8192;
  private static final long REMEMBER_NANOS = TimeUnit.MINUTES.toNanos(1);

  private record LocalAddress(Optional<InetAddress> address, long askedNanos) {}

  private final Map<InetAddress, LocalAddress> sources = new ConcurrentHashMap<>();
  private final Map<Listener, ListenerSockets> byListener = new ConcurrentHashMap<>();
  private volatile List<Listener> listeners = List.of();

  synchronized void add(ListenerSockets port) {
    byListener.put(port.listener, port);
    List<Listener> all = new ArrayList<>(listeners);
    all.add(port.listener);
    listeners = List.copyOf(all);
  }

  List<Listener> all() {
    return listeners;
  }

  ListenerSockets port(Listener listener) {
    ListenerSockets port = byListener.get(listener);
    if (port == null) {
      throw new IllegalArgumentException("not a listener of this proxy: " + listener);
    }
    return port;
  }

  @Nullable Flow flowTo(Transport transport, InetSocketAddress remote) {
    Listener listener = reaching(remote.getAddress(), each -> each.transport() == transport);
    return listener == null ? null : new Flow(listener, remote);
  }

  /** The listener at the address that the kernel would send from, or else the first that can. */
  @Nullable Listener reaching(InetAddress peer, Predicate<Listener> eligible) {
    Listener best = null;
    for (Listener listener : listeners) {
      InetAddress local = listener.bound().getAddress();
      if (eligible.test(listener)
          && local.getClass() == peer.getClass()
          && (!local.isLoopbackAddress() || peer.isLoopbackAddress())
          && (best == null || rank(listener, peer) > rank(best, peer))) {
        best = listener;
      }
    }
    return best;
  }

  private int rank(Listener listener, InetAddress peer) {
    InetAddress local = listener.bound().getAddress();
    if (local.equals(sourceFor(peer))) {
      return 2;
    }
    return local.isLoopbackAddress() == peer.isLoopbackAddress() ? 1 : 0;
  }

  /** The local address that the routing table gives for a peer, or null if it has no route. */
  @Nullable InetAddress sourceFor(InetAddress peer) {
    long now = System.nanoTime();
    LocalAddress source = sources.get(peer);
    if (source == null || now - source.askedNanos() > REMEMBER_NANOS) {
      if (sources.size() >= REMEMBERED) {
        sources.clear();
      }
      source = new LocalAddress(askKernel(peer), now);
      sources.put(peer, source);
    }
    return source.address().orElse(null);
  }

  /** Connecting a datagram socket looks the route up, and sends nothing. */
  private static Optional<InetAddress> askKernel(InetAddress peer) {
    try (DatagramChannel probe = DatagramChannel.open()) {
      probe.connect(new InetSocketAddress(peer, Transport.UDP.defaultPort()));
      return Optional.of(((InetSocketAddress) probe.getLocalAddress()).getAddress());
    } catch (IOException | IllegalArgumentException e) {
      return Optional.empty();
    }
  }
}
