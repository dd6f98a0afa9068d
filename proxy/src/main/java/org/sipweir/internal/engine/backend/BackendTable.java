package org.sipweir.internal.engine.backend;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sipweir.control.Backend;
import org.sipweir.control.Health;
import org.sipweir.control.Pool;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.engine.telemetry.Telemetry;
import org.sipweir.internal.sip.message.Via;
import org.sipweir.internal.sip.routing.Token;
import org.sipweir.internal.sip.transport.Flow;

/** The backends by their controllers and by their addresses. */
public final class BackendTable {
  private final Pool pool;
  private final Telemetry telemetry;
  private final Supplier<Settings> settings;
  private Map<Backend, BackendLink> byController = new HashMap<>();
  private Map<InetAddress, List<BackendLink>> byHost = new HashMap<>();
  private Map<InetSocketAddress, List<BackendLink>> byPort = new HashMap<>();

  public BackendTable(Pool pool, Telemetry telemetry, Supplier<Settings> settings) {
    this.pool = pool;
    this.telemetry = telemetry;
    this.settings = settings;
  }

  /** Makes these the backends, keeping what was learned about those that stay. */
  public void set(List<ResolvedBackend> servers, long nowNanos) {
    Map<Backend, BackendLink> before = byController;
    byController = new HashMap<>();
    byHost = new HashMap<>();
    byPort = new HashMap<>();
    for (ResolvedBackend server : servers) {
      Backend backend = pool.put(server.name(), server.weight(), server.priority(), nowNanos);
      backend.limitCalls(server.maxCalls());
      BackendLink known = before.get(backend);
      var link =
          new BackendLink(
              backend,
              server.flow(),
              server.media(),
              known == null ? telemetry.backend(server.name()) : known.telemetry(),
              settings);
      byController.put(backend, link);
      InetSocketAddress address = server.flow().remote();
      byHost.computeIfAbsent(address.getAddress(), host -> new ArrayList<>()).add(link);
      byPort.computeIfAbsent(address, port -> new ArrayList<>()).add(link);
    }
    for (Backend backend : before.keySet()) {
      if (!byController.containsKey(backend)) {
        pool.remove(backend.name(), nowNanos);
      }
    }
  }

  public BackendLink of(Backend backend) {
    return Objects.requireNonNull(byController.get(backend), backend.name());
  }

  public boolean contains(BackendLink link) {
    return byController.containsKey(link.backend());
  }

  public @Nullable BackendLink at(Token.Side side) {
    List<BackendLink> links = byPort.getOrDefault(side.remote(), List.of());
    for (int i = 0; i < links.size(); i++) {
      if (side.is(links.get(i).flow())) {
        return links.get(i);
      }
    }
    return null;
  }

  /** Some backend that is not known to be down, for what belongs to none in particular. */
  public @Nullable BackendLink any() {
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
  public @Nullable Flow senderOf(Flow flow, Via via, boolean certified) {
    if (flow.transport().isWebSocket()) {
      return null; // it may well come through a web server on a backend's host
    }
    List<BackendLink> links =
        flow.isStream()
            ? byHost.getOrDefault(flow.remote().getAddress(), List.of())
            : byPort.getOrDefault(flow.remote(), List.of());
    for (int i = 0; i < links.size(); i++) {
      Flow backend = links.get(i).flow();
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
}
