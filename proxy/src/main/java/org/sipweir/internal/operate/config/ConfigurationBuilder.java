package org.sipweir.internal.operate.config;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.sipweir.control.ControlSettings;
import org.sipweir.control.Thresholds;
import org.sipweir.internal.engine.policy.AddressRange;
import org.sipweir.internal.engine.policy.Contract;
import org.sipweir.internal.engine.policy.Policy;
import org.sipweir.internal.engine.policy.ResourceLimits;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.engine.policy.Settings.ConfiguredBackend;
import org.sipweir.internal.engine.policy.Settings.Listen;
import org.sipweir.internal.engine.policy.SourceRules;
import org.sipweir.internal.engine.policy.Topology;
import org.sipweir.internal.engine.telemetry.TraceFilter;
import org.sipweir.internal.sip.transport.Endpoint;

/** Puts values that are each valid together, and checks the rules that hold between them. */
final class ConfigurationBuilder {
  private final GivenValues values;

  ConfigurationBuilder(GivenValues values) {
    this.values = values;
  }

  Configuration configuration() throws ConfigurationException {
    List<Listen> listeners = listeners();
    Settings proxy =
        new Settings(
            listeners,
            backends(listeners),
            control(),
            policy(),
            limits(),
            tls(),
            values.list(SettingTable.NAME_SERVER),
            values.get(SettingTable.LOOPS));
    return new Configuration(
        proxy,
        admin(),
        values.orNull(SettingTable.KEY_FILE),
        values.orNull(SettingTable.BAN_FILE),
        trail(),
        values.get(SettingTable.WARM_UP),
        values.get(SettingTable.DRAIN_TIMEOUT),
        values.describe());
  }

  private List<Listen> listeners() throws ConfigurationException {
    Endpoint common = values.orNull(SettingTable.ADVERTISE);
    Endpoint forBackends = values.orNull(SettingTable.BACKEND_ADVERTISE);
    Set<Endpoint> seen = new HashSet<>();
    List<Listen> listeners = new ArrayList<>();
    for (Listen listen : values.list(SettingTable.LISTEN)) {
      Endpoint endpoint = listen.endpoint();
      if (!seen.add(canonical(endpoint)) && endpoint.port() != 0) {
        throw values.blame(SettingTable.LISTEN, listeners.size(), endpoint + " is given twice");
      }
      if (endpoint.transport().isSecure() && !values.has(SettingTable.TLS_CERTIFICATE)) {
        throw values.blame(
            SettingTable.LISTEN, listeners.size(), endpoint + " needs tls-certificate and tls-key");
      }
      Endpoint advertised = listen.advertised() == null ? common : listen.advertised();
      listeners.add(new Listen(endpoint, on(endpoint, advertised), on(endpoint, forBackends)));
    }
    return List.copyOf(listeners);
  }

  private static @Nullable Endpoint on(Endpoint listener, @Nullable Endpoint name) {
    return name == null ? null : new Endpoint(listener.transport(), name.host(), name.port());
  }

  private List<ConfiguredBackend> backends(List<Listen> listeners) throws ConfigurationException {
    List<ConfiguredBackend> backends = values.list(SettingTable.BACKEND);
    Set<Endpoint> seen = new HashSet<>();
    for (int i = 0; i < backends.size(); i++) {
      Endpoint endpoint = canonical(backends.get(i).endpoint());
      if (!seen.add(endpoint)) {
        throw values.blame(SettingTable.BACKEND, i, backends.get(i).endpoint() + " is given twice");
      }
      if (listeners.stream().anyMatch(listen -> hears(listen.endpoint(), endpoint))) {
        throw values.blame(
            SettingTable.BACKEND,
            i,
            "sipweir itself listens on "
                + backends.get(i).endpoint()
                + "; give it another port with listen");
      }
    }
    return backends;
  }

  private static boolean hears(Endpoint listener, Endpoint backend) {
    InetAddress ours = listener.literal();
    InetAddress theirs = backend.literal();
    return ours != null
        && theirs != null
        && listener.transport() == backend.transport()
        && listener.port() == backend.port()
        && (ours.equals(theirs)
            || (ours.isAnyLocalAddress()
                && theirs.isLoopbackAddress()
                && ours.getClass() == theirs.getClass()));
  }

  /** The one spelling of an address that can be written in several ways. */
  private static Endpoint canonical(Endpoint endpoint) {
    InetAddress literal = endpoint.literal();
    return literal == null
        ? endpoint
        : new Endpoint(endpoint.transport(), literal.getHostAddress(), endpoint.portOrDefault());
  }

  private ControlSettings control() throws ConfigurationException {
    return ControlSettings.builder()
        .admission(values.get(SettingTable.ADMISSION))
        .resendControl(values.get(SettingTable.RESEND_CONTROL))
        .algorithm(values.get(SettingTable.ALGORITHM))
        .delayTarget(values.get(SettingTable.DELAY_TARGET))
        .thresholds(thresholds())
        .throttle(values.get(SettingTable.THROTTLE))
        .t1(values.get(SettingTable.T1))
        .urgentShare(values.get(SettingTable.URGENT_SHARE))
        .maxHeld(values.get(SettingTable.MAX_HELD))
        .build();
  }

  private @Nullable Thresholds thresholds() throws ConfigurationException {
    if (!allOrNone(List.of(SettingTable.LOW, SettingTable.HIGH, SettingTable.LIMIT))) {
      return null;
    }
    int low = values.get(SettingTable.LOW);
    int high = values.get(SettingTable.HIGH);
    try {
      return new Thresholds(low, high, values.get(SettingTable.LIMIT));
    } catch (IllegalArgumentException e) {
      throw values.blame(
          low < high ? SettingTable.LIMIT : SettingTable.HIGH, String.valueOf(e.getMessage()));
    }
  }

  private Policy policy() throws ConfigurationException {
    List<Policy.Weight> weights = new ArrayList<>();
    for (SourceSyntax.Described source : values.list(SettingTable.SOURCE)) {
      Double weight = source.weight();
      if (weight != null) {
        weights.add(new Policy.Weight(source.contract().range(), weight));
      }
    }
    return new Policy(
        values.list(SettingTable.ALLOW),
        values.list(SettingTable.DENY),
        values.list(SettingTable.TRUST),
        List.copyOf(weights),
        Set.copyOf(values.list(SettingTable.EMERGENCY_NUMBER)),
        values.get(SettingTable.ADDRESS_HEADER),
        values.get(SettingTable.AFFINITY),
        values.get(SettingTable.OC_OFFER),
        new Topology(
            values.list(SettingTable.TRUNK),
            values.list(SettingTable.PROXY_PROTOCOL_FROM),
            values.get(SettingTable.REWRITE_CONTACT),
            values.get(SettingTable.MAX_UDP_BYTES)),
        new SourceRules(
            contracts(),
            values.get(SettingTable.BAN_AFTER).orElse(null),
            values.get(SettingTable.BAN_TIME)));
  }

  private List<Contract> contracts() throws ConfigurationException {
    List<SourceSyntax.Described> sources = values.list(SettingTable.SOURCE);
    List<Contract> contracts = new ArrayList<>();
    Set<AddressRange> ranges = new HashSet<>();
    Map<String, Contract> limited = new HashMap<>();
    for (int i = 0; i < sources.size(); i++) {
      Contract next = sources.get(i).contract();
      if (sources.get(i).isOnlyAWeight()) {
        continue;
      }
      if (!ranges.add(next.range().canonical())) {
        throw values.blame(
            SettingTable.SOURCE,
            i,
            next.range() + " is given twice; give its name and limits together");
      }
      Contract first =
          next.maxCalls() > 0 || next.maxRate() > 0 ? limited.putIfAbsent(next.id(), next) : null;
      if (first != null
          && (first.maxCalls() != next.maxCalls() || first.maxRate() != next.maxRate())) {
        throw values.blame(
            SettingTable.SOURCE,
            i,
            "the ranges of " + next.id() + " share their limits; give those once");
      }
      contracts.add(next);
    }
    return List.copyOf(contracts);
  }

  private TrailSettings trail() throws ConfigurationException {
    for (Setting<?> filter : List.of(SettingTable.HEP_SOURCE, SettingTable.HEP_USER)) {
      if (values.has(filter) && !values.has(SettingTable.HEP)) {
        throw values.blame(filter, "hep must be set too");
      }
    }
    Path log = values.orNull(SettingTable.REFUSAL_LOG);
    if (log != null && !log.toString().equals("-") && !TextFiles.canAppend(log)) {
      throw values.blame(SettingTable.REFUSAL_LOG, "cannot write to " + log);
    }
    var filter =
        new TraceFilter(
            values.list(SettingTable.HEP_SOURCE), Set.copyOf(values.list(SettingTable.HEP_USER)));
    return new TrailSettings(
        log,
        values.orNull(SettingTable.HEP),
        values.get(SettingTable.HEP_ID),
        values.get(SettingTable.TRACE) ? filter : null);
  }

  private ResourceLimits limits() {
    return new ResourceLimits(
        values.get(SettingTable.MAX_MESSAGE_BYTES),
        values.get(SettingTable.MAX_HEADERS),
        values.get(SettingTable.MAX_CONNECTIONS),
        values.get(SettingTable.MAX_CONNECTIONS_PER_SOURCE),
        values.get(SettingTable.IDLE_TIMEOUT),
        values.get(SettingTable.MESSAGE_TIMEOUT),
        values.get(SettingTable.MAX_TRANSACTIONS));
  }

  private Settings.Tls tls() throws ConfigurationException {
    allOrNone(List.of(SettingTable.TLS_CERTIFICATE, SettingTable.TLS_KEY));
    boolean required = values.get(SettingTable.TLS_REQUIRE_CLIENT_CERTIFICATE);
    if (required && !values.has(SettingTable.TLS_CLIENT_CA)) {
      throw values.blame(
          SettingTable.TLS_REQUIRE_CLIENT_CERTIFICATE, "tls-client-ca must be set too");
    }
    return new Settings.Tls(
        pem(SettingTable.TLS_CERTIFICATE),
        pem(SettingTable.TLS_KEY),
        pem(SettingTable.TLS_BACKEND_CA),
        pem(SettingTable.TLS_CLIENT_CA),
        required);
  }

  private @Nullable Path pem(Setting<Path> setting) throws ConfigurationException {
    Path file = values.orNull(setting);
    try {
      if (file != null && !TextFiles.read(file).contains("-----BEGIN ")) {
        throw new ConfigurationException(file + " is not a PEM file");
      }
    } catch (ConfigurationException e) {
      throw values.blame(setting, String.valueOf(e.getMessage()));
    }
    return file;
  }

  private @Nullable AdminSettings admin() throws ConfigurationException {
    InetSocketAddress address = values.get(SettingTable.ADMIN).orElse(null);
    if (address == null) {
      return null;
    }
    AdminSettings admin =
        new AdminSettings(
            address,
            token(SettingTable.ADMIN_TOKEN_FILE),
            token(SettingTable.ADMIN_READ_TOKEN_FILE));
    if (!admin.isOnLoopback() && admin.token() == null && admin.readToken() == null) {
      throw values.blame(
          SettingTable.ADMIN,
          "an address off loopback needs admin-token-file or admin-read-token-file");
    }
    return admin;
  }

  private @Nullable String token(Setting<Path> setting) throws ConfigurationException {
    try {
      return values.has(setting) ? AdminSettings.readToken(values.get(setting)) : null;
    } catch (ConfigurationException e) {
      throw values.blame(setting, String.valueOf(e.getMessage()));
    }
  }

  /** Whether all of the settings are given. Some without the others are an error. */
  private boolean allOrNone(List<Setting<?>> group) throws ConfigurationException {
    List<String> missing =
        group.stream().filter(setting -> !values.has(setting)).map(Setting::name).toList();
    for (Setting<?> setting : group) {
      if (values.has(setting) && !missing.isEmpty()) {
        throw values.blame(setting, String.join(" and ", missing) + " must be set too");
      }
    }
    return missing.isEmpty();
  }
}
