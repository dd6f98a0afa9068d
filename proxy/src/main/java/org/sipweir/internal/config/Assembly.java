package org.sipweir.internal.config;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.sipweir.control.ControlSettings;
import org.sipweir.control.Thresholds;
import org.sipweir.internal.settings.Endpoint;
import org.sipweir.internal.settings.Limits;
import org.sipweir.internal.settings.Policy;
import org.sipweir.internal.settings.Settings;
import org.sipweir.internal.settings.Settings.Listen;
import org.sipweir.internal.settings.Settings.Target;
import org.sipweir.internal.settings.Transport;

/** Puts values that are each valid together, and checks the rules that hold between them. */
final class Assembly {
  private final Values values;

  Assembly(Values values) {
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
            values.list(Table.NAME_SERVER),
            values.get(Table.LOOPS));
    return new Configuration(
        proxy,
        admin(),
        values.orNull(Table.KEY_FILE),
        values.get(Table.DRAIN_TIMEOUT),
        values.describe());
  }

  private List<Listen> listeners() throws ConfigurationException {
    Endpoint common = values.orNull(Table.ADVERTISE);
    Set<Endpoint> seen = new HashSet<>();
    List<Listen> listeners = new ArrayList<>();
    for (Listen listen : values.list(Table.LISTEN)) {
      Endpoint endpoint = listen.endpoint();
      if (!seen.add(canonical(endpoint)) && endpoint.port() != 0) {
        throw values.blame(Table.LISTEN, listeners.size(), endpoint + " is given twice");
      }
      if (endpoint.transport() == Transport.TLS && !values.has(Table.TLS_CERTIFICATE)) {
        throw values.blame(
            Table.LISTEN, listeners.size(), endpoint + " needs tls-certificate and tls-key");
      }
      listeners.add(
          listen.advertised() != null || common == null
              ? listen
              : new Listen(
                  endpoint, new Endpoint(endpoint.transport(), common.host(), common.port())));
    }
    return List.copyOf(listeners);
  }

  private List<Target> backends(List<Listen> listeners) throws ConfigurationException {
    List<Target> backends = values.list(Table.BACKEND);
    Set<Endpoint> seen = new HashSet<>();
    for (int i = 0; i < backends.size(); i++) {
      Endpoint endpoint = canonical(backends.get(i).endpoint());
      if (!seen.add(endpoint)) {
        throw values.blame(Table.BACKEND, i, backends.get(i).endpoint() + " is given twice");
      }
      if (listeners.stream().anyMatch(listen -> hears(listen.endpoint(), endpoint))) {
        throw values.blame(
            Table.BACKEND,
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
        .admission(values.get(Table.ADMISSION))
        .resendControl(values.get(Table.RESEND_CONTROL))
        .algorithm(values.get(Table.ALGORITHM))
        .delayTarget(values.get(Table.DELAY_TARGET))
        .thresholds(thresholds())
        .throttle(values.get(Table.THROTTLE))
        .t1(values.get(Table.T1))
        .urgentShare(values.get(Table.URGENT_SHARE))
        .maxHeld(values.get(Table.MAX_HELD))
        .build();
  }

  private @Nullable Thresholds thresholds() throws ConfigurationException {
    if (!allOrNone(List.of(Table.LOW, Table.HIGH, Table.LIMIT))) {
      return null;
    }
    int low = values.get(Table.LOW);
    int high = values.get(Table.HIGH);
    try {
      return new Thresholds(low, high, values.get(Table.LIMIT));
    } catch (IllegalArgumentException e) {
      throw values.blame(low < high ? Table.LIMIT : Table.HIGH, String.valueOf(e.getMessage()));
    }
  }

  private Policy policy() {
    return new Policy(
        values.list(Table.ALLOW),
        values.list(Table.DENY),
        values.list(Table.TRUST),
        values.list(Table.SOURCE),
        Set.copyOf(values.list(Table.EMERGENCY_NUMBER)),
        values.get(Table.ADDRESS_HEADER),
        values.get(Table.AFFINITY),
        values.get(Table.OC_OFFER));
  }

  private Limits limits() {
    return new Limits(
        values.get(Table.MAX_MESSAGE_BYTES),
        values.get(Table.MAX_HEADERS),
        values.get(Table.MAX_CONNECTIONS),
        values.get(Table.MAX_CONNECTIONS_PER_SOURCE),
        values.get(Table.IDLE_TIMEOUT),
        values.get(Table.MESSAGE_TIMEOUT),
        values.get(Table.MAX_TRANSACTIONS));
  }

  private Settings.Tls tls() throws ConfigurationException {
    allOrNone(List.of(Table.TLS_CERTIFICATE, Table.TLS_KEY));
    boolean required = values.get(Table.TLS_REQUIRE_CLIENT_CERTIFICATE);
    if (required && !values.has(Table.TLS_CLIENT_CA)) {
      throw values.blame(Table.TLS_REQUIRE_CLIENT_CERTIFICATE, "tls-client-ca must be set too");
    }
    return new Settings.Tls(
        pem(Table.TLS_CERTIFICATE),
        pem(Table.TLS_KEY),
        pem(Table.TLS_BACKEND_CA),
        pem(Table.TLS_CLIENT_CA),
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
    InetSocketAddress address = values.get(Table.ADMIN).orElse(null);
    if (address == null) {
      return null;
    }
    AdminSettings admin =
        new AdminSettings(
            address, token(Table.ADMIN_TOKEN_FILE), token(Table.ADMIN_READ_TOKEN_FILE));
    if (!admin.isOnLoopback() && admin.token() == null && admin.readToken() == null) {
      throw values.blame(
          Table.ADMIN, "an address off loopback needs admin-token-file or admin-read-token-file");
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
