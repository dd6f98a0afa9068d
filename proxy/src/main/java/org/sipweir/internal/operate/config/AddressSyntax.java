package org.sipweir.internal.operate.config;

import static org.sipweir.internal.operate.config.ValueSyntax.require;

import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.sipweir.internal.engine.policy.AddressRange;
import org.sipweir.internal.engine.policy.MediaRole;
import org.sipweir.internal.engine.policy.Settings.ConfiguredBackend;
import org.sipweir.internal.engine.policy.Settings.Listen;
import org.sipweir.internal.sip.transport.Endpoint;
import org.sipweir.internal.sip.transport.Transport;
import org.sipweir.model.Erlang;

/** The forms of addresses. Some take attributes after commas: {@code udp:pbx:5060,weight=2}. */
final class AddressSyntax {
  private static final Pattern HOST_PORT =
      Pattern.compile("(?:\\[([^\\]]*)]|([^:\\[\\]]+))(?::([^:]*))?");

  /** The last label has a letter first, so that a mistyped IPv4 address is no name. */
  private static final Pattern NAME =
      Pattern.compile("(?:[a-z0-9_][a-z0-9_-]{0,62}\\.){0,32}[a-z][a-z0-9_-]{0,62}\\.?");

  static final ValueSyntax<Listen> LISTENER =
      new ValueSyntax<>("ADDRESS", AddressSyntax::listener, AddressSyntax::written);
  static final ValueSyntax<ConfiguredBackend> BACKEND =
      new ValueSyntax<>("ADDRESS", AddressSyntax::backend, AddressSyntax::written);
  static final ValueSyntax<AddressRange> RANGE =
      new ValueSyntax<>("RANGE", AddressRange::parse, AddressRange::toString);
  static final ValueSyntax<Endpoint> COLLECTOR =
      new ValueSyntax<>("udp:HOST:PORT", AddressSyntax::collector, Endpoint::toString);

  /** Its transport is a placeholder: each listener puts in its own. */
  static final ValueSyntax<Endpoint> ADVERTISED =
      new ValueSyntax<>("HOST[:PORT]", text -> reachable(Transport.UDP, text), Endpoint::hostPort);

  static final ValueSyntax<InetSocketAddress> NAME_SERVER =
      new ValueSyntax<>("IP[:PORT]", text -> socket(text, 53), NetUtil::toSocketAddressString);

  static final ValueSyntax<Optional<InetSocketAddress>> ADMIN =
      new ValueSyntax<>(
          "IP:PORT|off",
          text ->
              text.matches("(?i)off|false")
                  ? Optional.empty()
                  : Optional.of(socket(text, AdminSettings.DEFAULT_PORT)),
          address -> address.map(NetUtil::toSocketAddressString).orElse("off"));

  private static final ValueSyntax<MediaRole> MEDIA = ValueSyntax.choice(MediaRole.values());

  private AddressSyntax() {}

  private static Listen listener(String text) {
    Map<String, String> parts = split(text, List.of("advertise"));
    Endpoint given =
        endpoint(parts.getOrDefault("", ""), "udp|tcp|tls|ws|wss", "udp:, tcp:, tls:, ws: or wss:");
    Endpoint bound = new Endpoint(given.transport(), given.host(), given.portOrDefault());
    String advertised = parts.get("advertise");
    return new Listen(bound, advertised == null ? null : reachable(bound.transport(), advertised));
  }

  private static ConfiguredBackend backend(String text) {
    Map<String, String> parts = split(text, List.of("weight", "priority", "max-calls", "media"));
    Endpoint given = endpoint(parts.getOrDefault("", ""), "udp|tcp|tls", "udp:, tcp: or tls:");
    String maxCalls = parts.get("max-calls");
    return new ConfiguredBackend(
        reachable(given.transport(), given.hostPort()),
        ValueSyntax.WEIGHT.read().apply(parts.getOrDefault("weight", "1")),
        ValueSyntax.whole(0, 65_535).read().apply(parts.getOrDefault("priority", "0")),
        maxCalls == null ? 0 : ValueSyntax.whole(1, Erlang.MAX_LINES).read().apply(maxCalls),
        MEDIA.read().apply(parts.getOrDefault("media", "auto")));
  }

  private static Endpoint collector(String text) {
    Endpoint given = endpoint(text, "udp", "udp:");
    require(given.port() > 0, text, "a collector with its port, such as udp:192.0.2.7:9060");
    return reachable(given.transport(), given.hostPort());
  }

  /** The attributes by name, and the address itself under the empty name. */
  static Map<String, String> split(String text, List<String> known) {
    String[] pieces = text.split(",", -1);
    Map<String, String> parts = new HashMap<>(Map.of("", pieces[0].strip()));
    for (int i = 1; i < pieces.length; i++) {
      String[] pair = pieces[i].split("=", 2);
      require(pair.length == 2, pieces[i].strip(), "NAME=VALUE; give each address by itself");
      String name = ValueSyntax.lower(pair[0].strip());
      require(known.contains(name), name, String.join(" or ", known) + Spelling.hint(name, known));
      if (parts.put(name, pair[1].strip()) != null) {
        throw new IllegalArgumentException("'" + name + "' is given twice");
      }
    }
    return parts;
  }

  private static Endpoint endpoint(String text, String transports, String inWords) {
    String[] parts = text.split(":", 2);
    require(
        parts.length == 2 && parts[0].matches("(?i)" + transports),
        text,
        inWords + " and then HOST:PORT, such as udp:192.0.2.1:5060");
    return hostPort(ValueSyntax.choice(Transport.values()).read().apply(parts[0]), parts[1]);
  }

  private static Endpoint reachable(Transport transport, String text) {
    Endpoint endpoint = hostPort(transport, text);
    InetAddress literal = endpoint.literal();
    require(
        endpoint.port() != 0
            && (literal == null || !(literal.isAnyLocalAddress() || literal.isMulticastAddress())),
        text,
        "an address that requests can be sent to");
    return endpoint;
  }

  private static InetSocketAddress socket(String text, int defaultPort) {
    Endpoint endpoint = hostPort(Transport.TCP, text);
    InetAddress address =
        endpoint.host().equals("localhost") ? InetAddress.getLoopbackAddress() : endpoint.literal();
    require(address != null, text, "an IP address and port, such as 127.0.0.1:" + defaultPort);
    return new InetSocketAddress(
        address, endpoint.port() == Endpoint.NO_PORT ? defaultPort : endpoint.port());
  }

  private static Endpoint hostPort(Transport transport, String text) {
    Matcher parts = HOST_PORT.matcher(ValueSyntax.lower(text));
    require(parts.matches(), text, "HOST:PORT; an IPv6 address goes in brackets, as in [::1]:5060");
    String host = parts.group(1) != null ? parts.group(1) : parts.group(2);
    require(
        parts.group(1) != null
            ? NetUtil.isValidIpV6Address(host)
            : NetUtil.isValidIpV4Address(host) || NAME.matcher(host).matches(),
        host,
        "an IP address or a host name");
    String port = parts.group(3);
    if (port == null) {
      return new Endpoint(transport, host, Endpoint.NO_PORT);
    }
    require(
        port.matches("[0-9]{1,5}") && Integer.parseInt(port) <= 65_535, port, "a port up to 65535");
    return new Endpoint(transport, host, Integer.parseInt(port));
  }

  private static String written(Listen listen) {
    Endpoint advertised = listen.advertised();
    return listen.endpoint() + (advertised == null ? "" : ",advertise=" + advertised.hostPort());
  }

  private static String written(ConfiguredBackend target) {
    return target.endpoint()
        + (target.weight() == 1
            ? ""
            : ",weight=" + ValueSyntax.WEIGHT.write().apply(target.weight()))
        + (target.priority() == 0 ? "" : ",priority=" + target.priority())
        + (target.maxCalls() == 0 ? "" : ",max-calls=" + target.maxCalls())
        + (target.media() == MediaRole.AUTO ? "" : ",media=" + MEDIA.write().apply(target.media()));
  }
}
