package org.sipweir.internal.engine;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.sipweir.control.Backend;
import org.sipweir.control.Health;
import org.sipweir.control.Pool;
import org.sipweir.internal.flow.Flow;
import org.sipweir.internal.flow.Server;
import org.sipweir.internal.message.Via;
import org.sipweir.internal.observe.Observer;
import org.sipweir.internal.routing.Token;

/** The backends by their controllers and by their addresses. */
final class Backends {
  private final Pool pool;
  private final Observer observer;
  private Map<Backend, Link> byController = new HashMap<>();
  private Map<InetAddress, List<Link>> byHost = new HashMap<>();

  Backends(Pool pool, Observer observer) {
    this.pool = pool;
    this.observer = observer;
  }

  /** Makes these the backends, keeping what was learned about those that stay. */
  void set(List<Server> servers, long nowNanos) {
    Map<Backend, Link> before = byController;
    byController = new HashMap<>();
    byHost = new HashMap<>();
    for (Server server : servers) {
      Backend backend = pool.put(server.name(), server.weight(), server.priority(), nowNanos);
      backend.limitCalls(server.maxCalls());
      Link known = before.get(backend);
      var link =
          new Link(
              backend,
              server.flow(),
              known == null ? observer.backend(server.name()) : known.observer());
      byController.put(backend, link);
      byHost
          .computeIfAbsent(server.flow().remote().getAddress(), host -> new ArrayList<>())
          .add(link);
    }
    for (Backend backend : before.keySet()) {
      if (!byController.containsKey(backend)) {
        pool.remove(backend.name(), nowNanos);
      }
    }
  }

  Link of(Backend backend) {
    return Objects.requireNonNull(byController.get(backend), backend.name());
  }

  boolean contains(Link link) {
    return byController.containsKey(link.backend());
  }

  @Nullable Link at(Token.Side side) {
    for (Link link : on(side.remote())) {
      if (side.is(link.flow())) {
        return link;
      }
    }
    return null;
  }

  /** Some backend that is not known to be down, for what belongs to none in particular. */
  @Nullable Link any() {
    return pool.backends().stream()
        .filter(backend -> backend.health() != Health.DOWN)
        .findFirst()
        .map(this::of)
        .orElse(null);
  }

  /**
   * The flow to the backend that sent a request, or null if a caller did.
   *
   * <p>On UDP, callers may share a backend's address, so the port must match too. A backend opens
   * connections from any port, and is known by its certificate or its address. On sipweir's own
   * host, where the address says little, its Via must name the backend's port as well.
   */
  @Nullable Flow senderOf(Flow flow, Via via, boolean certified) {
    for (Link link : on(flow.remote())) {
      Flow backend = link.flow();
      if (backend.isStream() != flow.isStream()) {
        continue;
      }
      int port = backend.remote().getPort();
      if (port == flow.remote().getPort()
          || (flow.isStream()
              && (certified
                  || !isLocal(flow)
                  || via.portOr(flow.transport().defaultPort()) == port))) {
        return backend;
      }
    }
    return certified ? flow : null;
  }

  private static boolean isLocal(Flow flow) {
    InetAddress address = flow.remote().getAddress();
    return address.isLoopbackAddress() || address.equals(flow.listener().bound().getAddress());
  }

  private List<Link> on(InetSocketAddress address) {
    return byHost.getOrDefault(address.getAddress(), List.of());
  }
}
