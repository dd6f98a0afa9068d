package org.sipweir.internal.net.socket;

import java.net.InetAddress;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.backend.ResolvedBackend;
import org.sipweir.internal.engine.policy.Policy;
import org.sipweir.internal.engine.policy.ResourceLimits;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.net.tls.Credentials;
import org.sipweir.internal.sip.transport.Flow;

/** What the sockets go by. Immutable; a reload or a DNS change replaces it whole. */
final class SocketRules {
  final ResourceLimits limits;
  final Policy policy;
  final @Nullable Credentials credentials;
  private final Map<Flow, ResolvedBackend> backends = new HashMap<>();
  private final Set<InetAddress> hosts = new HashSet<>();
  private final Set<InetAddress> streamHosts = new HashSet<>();

  SocketRules(Settings settings, @Nullable Credentials credentials, List<ResolvedBackend> servers) {
    this.limits = settings.limits();
    this.policy = settings.policy();
    this.credentials = credentials;
    for (ResolvedBackend server : servers) {
      backends.put(server.flow(), server);
      hosts.add(server.flow().remote().getAddress());
      if (server.flow().isStream()) {
        streamHosts.add(server.flow().remote().getAddress());
      }
    }
  }

  @Nullable ResolvedBackend backendAt(Flow flow) {
    return backends.get(flow);
  }

  /** Whether a backend has this flow's address, and could be its peer from another port. */
  boolean isBackendHost(Flow flow) {
    return !flow.transport().isWebSocket()
        && (flow.isStream() ? streamHosts : hosts).contains(flow.remote().getAddress());
  }
}
