package org.sipweir.internal.engine.policy;

import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sipweir.control.ControlSettings;
import org.sipweir.internal.sip.transport.Endpoint;

/**
 * Everything that a running proxy is told.
 *
 * @param nameServers DNS servers to ask in place of the system's, if any
 * @param loops the number of event loops, or 0 for as many as the cores warrant
 */
public record Settings(
    List<Listen> listeners,
    List<ConfiguredBackend> backends,
    ControlSettings control,
    Policy policy,
    ResourceLimits limits,
    Tls tls,
    List<InetSocketAddress> nameServers,
    int loops) {

  /**
   * An address to listen on.
   *
   * @param advertised how peers reach it, where that differs; without a port, the bound one
   * @param forBackends how backends reach it, where that differs again
   */
  public record Listen(
      Endpoint endpoint, @Nullable Endpoint advertised, @Nullable Endpoint forBackends) {
    public Listen(Endpoint endpoint, @Nullable Endpoint advertised) {
      this(endpoint, advertised, null);
    }
  }

  /**
   * A backend as it was configured, by address or by name.
   *
   * @param maxCalls the ceiling on the calls in progress at each of its addresses, or 0 for none
   */
  public record ConfiguredBackend(
      Endpoint endpoint, double weight, int priority, int maxCalls, MediaRole media) {
    public ConfiguredBackend(Endpoint endpoint, double weight, int priority, int maxCalls) {
      this(endpoint, weight, priority, maxCalls, MediaRole.AUTO);
    }
  }

  /**
   * PEM files.
   *
   * @param certificate the chain that sipweir presents, to callers and to backends that ask
   * @param backendCa what servers' certificates are verified against; the system's store if null
   * @param clientCa if given, callers are asked for a certificate issued by it
   * @param requireClientCertificate whether a caller without one is turned away
   */
  public record Tls(
      @Nullable Path certificate,
      @Nullable Path key,
      @Nullable Path backendCa,
      @Nullable Path clientCa,
      boolean requireClientCertificate) {
    public static final Tls NONE = new Tls(null, null, null, null, false);
  }

  /** The defaults, with nothing but the addresses given. */
  public static Settings of(List<Endpoint> listeners, List<Endpoint> backends) {
    return new Settings(
        listeners.stream().map(endpoint -> new Listen(endpoint, null)).toList(),
        backends.stream().map(endpoint -> new ConfiguredBackend(endpoint, 1, 0, 0)).toList(),
        ControlSettings.defaults(),
        Policy.DEFAULT,
        ResourceLimits.DEFAULT,
        Tls.NONE,
        List.of(),
        0);
  }

  public Settings with(ControlSettings control) {
    return new Settings(listeners, backends, control, policy, limits, tls, nameServers, loops);
  }

  public Settings with(Policy policy) {
    return new Settings(listeners, backends, control, policy, limits, tls, nameServers, loops);
  }

  public Settings with(ResourceLimits limits) {
    return new Settings(listeners, backends, control, policy, limits, tls, nameServers, loops);
  }
}
