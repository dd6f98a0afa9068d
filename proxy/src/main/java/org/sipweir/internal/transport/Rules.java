package org.sipweir.internal.transport;

import java.net.InetAddress;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.flow.Flow;
import org.sipweir.internal.flow.Server;
import org.sipweir.internal.settings.Limits;
import org.sipweir.internal.settings.Policy;
import org.sipweir.internal.settings.Settings;
import org.sipweir.internal.tls.Credentials;

/** What the sockets go by. Immutable; a reload or a DNS change replaces it whole. */
final class Rules {
  final Limits limits;
  final Policy policy;
  final @Nullable Credentials credentials;
  private final Map<Flow, Server> backends = new HashMap<>();
  private final Set<InetAddress> hosts = new HashSet<>();
  private final Set<InetAddress> streamHosts = new HashSet<>();

  Rules(Settings settings, @Nullable Credentials credentials, List<Server> servers) {
    this.limits = settings.limits();
    this.policy = settings.policy();
    this.credentials = credentials;
    for (Server server : servers) {
      backends.put(server.flow(), server);
      hosts.add(server.flow().remote().getAddress());
      if (server.flow().isStream()) {
        streamHosts.add(server.flow().remote().getAddress());
      }
    }
  }

  @Nullable Server backendAt(Flow flow) {
    return backends.get(flow);
  }

  /** Whether a backend has this flow's address, and could be its peer from another port. */
  boolean isBackendHost(Flow flow) {
    return (flow.isStream() ? streamHosts : hosts).contains(flow.remote().getAddress());
  }
}
