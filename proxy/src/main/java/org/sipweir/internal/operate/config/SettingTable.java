package org.sipweir.internal.operate.config;

import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;

import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.sipweir.control.AdmissionPolicy;
import org.sipweir.control.Algorithm;
import org.sipweir.control.ControlSettings;
import org.sipweir.control.Thresholds;
import org.sipweir.internal.engine.policy.AddressRange;
import org.sipweir.internal.engine.policy.Policy;
import org.sipweir.internal.engine.policy.ResourceLimits;
import org.sipweir.internal.engine.policy.Settings.ConfiguredBackend;
import org.sipweir.internal.engine.policy.Settings.Listen;
import org.sipweir.internal.engine.policy.SourceRules;
import org.sipweir.internal.engine.policy.Topology;
import org.sipweir.internal.sip.transport.Endpoint;

/**
 * Every setting, once. The flags, the file's keys and the help are made from this table, and tests
 * hold the manual and the example file to it.
 */
final class SettingTable {
  private static final List<Setting<?>> ALL = new ArrayList<>();
  private static final ControlSettings CONTROL = ControlSettings.defaults();
  private static final ValueSyntax<Duration> CONTROL_TIME =
      ValueSyntax.duration(ofMillis(1), ofSeconds(30));
  private static final ValueSyntax<Integer> THRESHOLD = ValueSyntax.whole(1, Thresholds.MAX);
  private static final ValueSyntax<Integer> COUNT = ValueSyntax.whole(1, 1_000_000_000);

  static final Setting<Listen> LISTEN =
      list(
          "listen",
          AddressSyntax.LISTENER,
          "Where callers reach sipweir: udp:, tcp:, tls:, ws: or wss: and HOST:PORT, then"
              + " optionally ,advertise=HOST:PORT.",
          "udp:0.0.0.0:5060",
          "tcp:0.0.0.0:5060");
  static final Setting<ConfiguredBackend> BACKEND =
      list(
          "backend",
          AddressSyntax.BACKEND,
          "A server to protect: udp:, tcp: or tls: and HOST:PORT, then optionally ,weight=N,"
              + " ,priority=N (higher numbers stand by), ,max-calls=N (a ceiling on calls in"
              + " progress; a lower limit may still be learned) and ,media=server or ,media=none"
              + " (whether it carries the audio, where its answers mislead). A name without a port"
              + " is looked up as SRV. Required.");
  static final Setting<Endpoint> ADVERTISE =
      optional(
          "advertise",
          AddressSyntax.ADVERTISED,
          "The address that peers reach the listeners at, behind NAT or in a container.");
  static final Setting<Endpoint> BACKEND_ADVERTISE =
      optional(
          "backend-advertise",
          AddressSyntax.ADVERTISED,
          "The address that backends reach sipweir at, if it is not the advertised one.");
  static final Setting<AddressRange> TRUNK =
      list(
          "trunk",
          AddressSyntax.RANGE,
          "Known peers, such as a carrier's hosts. Between their addresses, Contact and Route are followed.");
  static final Setting<AddressRange> PROXY_PROTOCOL_FROM =
      list(
          "proxy-protocol-from",
          AddressSyntax.RANGE,
          "Balancers, whose connections must begin with a PROXY header that names the caller.");
  static final Setting<Boolean> REWRITE_CONTACT =
      single(
          "rewrite-contact",
          ValueSyntax.SWITCH,
          Topology.DEFAULT.rewritesContact(),
          "Whether each side gets a Contact that leads to sipweir, for peers that ignore Path or Record-Route.");
  static final Setting<Integer> MAX_UDP_BYTES =
      single(
          "max-udp-bytes",
          ValueSyntax.whole(200, 65_535),
          Topology.DEFAULT.udpBytes(),
          "The largest request that goes to a UDP peer without trying TCP first.");
  static final Setting<InetSocketAddress> NAME_SERVER =
      list(
          "name-server",
          AddressSyntax.NAME_SERVER,
          "A DNS server to ask in place of the system's.");

  static final Setting<AdmissionPolicy> ADMISSION =
      single(
          "admission",
          ValueSyntax.choice(AdmissionPolicy.values()),
          CONTROL.admission(),
          "Whether new work is refused in overload. With observe it is only counted.");
  static final Setting<Boolean> RESEND_CONTROL =
      single(
          "resend-control",
          ValueSyntax.SWITCH,
          CONTROL.resendControl(),
          "Whether retransmissions are withheld from a server with a long queue.");
  static final Setting<Algorithm> ALGORITHM =
      single(
          "control",
          ValueSyntax.choice(Algorithm.values()),
          CONTROL.algorithm(),
          "The admission rule.");
  static final Setting<Duration> DELAY_TARGET =
      single(
          "delay-target",
          CONTROL_TIME,
          CONTROL.delayTarget(),
          "The longest that admitted work should wait in a server's queue.");
  static final Setting<Integer> LOW =
      optional("low", THRESHOLD, "Pins L, the backlog below which overload ends.");
  static final Setting<Integer> HIGH =
      optional("high", THRESHOLD, "Pins H, the backlog at which overload starts.");
  static final Setting<Integer> LIMIT =
      optional(
          "limit",
          THRESHOLD,
          "Pins R, the backlog at which requests of admitted calls wait. Pin all three or none.");
  static final Setting<Double> THROTTLE =
      single(
          "throttle",
          ValueSyntax.SHARE,
          CONTROL.throttle(),
          "The share of new work that the throttle rule refuses in overload.");
  static final Setting<Duration> T1 =
      single("t1", CONTROL_TIME, CONTROL.t1(), "SIP's timer T1, the first resend interval.");
  static final Setting<Policy.OcOffer> OC_OFFER =
      single(
          "oc-offer",
          ValueSyntax.choice(
              Policy.OcOffer.values(),
              offer -> ValueSyntax.lower(offer.name()).replace("_and_", ",")),
          Policy.DEFAULT.ocOffer(),
          "The RFC 7339 and RFC 7415 algorithms offered to backends.");
  static final Setting<Policy.Affinity> AFFINITY =
      single(
          "affinity",
          ValueSyntax.choice(Policy.Affinity.values()),
          Policy.DEFAULT.affinity(),
          "What keeps new work on one backend of a pool.");

  static final Setting<AddressRange> ALLOW =
      list("allow", AddressSyntax.RANGE, "If given, only callers in these ranges are heard.");
  static final Setting<AddressRange> DENY =
      list("deny", AddressSyntax.RANGE, "Callers that are never heard, whatever allow says.");
  static final Setting<AddressRange> TRUST =
      list(
          "trust",
          AddressSyntax.RANGE,
          "Sources whose Resource-Priority and emergency callback marks are honoured.");
  static final Setting<SourceSyntax.Described> SOURCE =
      list(
          "source",
          SourceSyntax.SOURCE,
          "A range with any of ,weight=N (the share in overload of each source in it, against 1), ,name=NAME (its"
              + " label in metrics), ,max-calls=N and ,max-rate=N (its calls in progress and new calls a second, as a whole).");
  static final Setting<Optional<SourceRules.Rate>> BAN_AFTER =
      single(
          "ban-after",
          SourceSyntax.BAN_AFTER,
          Optional.empty(),
          "Bans a source whose passwords are rejected this often, such as 20/1m.");
  static final Setting<Duration> BAN_TIME =
      single(
          "ban-time",
          SourceSyntax.BAN_TIME,
          SourceRules.DEFAULT.banTime(),
          "How long such a ban lasts.");
  static final Setting<String> EMERGENCY_NUMBER =
      list(
          "emergency-number",
          ValueSyntax.text("NUMBER", "\\+?[0-9*#]{1,32}", "a number as it is dialled, such as 112"),
          "A dialled number that goes first in overload, as urn:service:sos does.");
  static final Setting<Double> URGENT_SHARE =
      single(
          "urgent-share",
          ValueSyntax.SHARE,
          CONTROL.urgentShare(),
          "The share of admissions in which emergency and priority calls go first.");
  static final Setting<String> ADDRESS_HEADER =
      single(
          "address-header",
          ValueSyntax.text(
              "NAME",
              "(?i)(?!(?:via|from|to|call-id|cseq|contact|route|record-route|path|max-forwards"
                  + "|content-length|content-type)$)[a-z][a-z0-9-]{1,63}",
              "a header name that SIP leaves free, such as X-Real-IP"),
          Policy.DEFAULT.addressHeader(),
          "The header that tells a backend the caller's address.");

  static final Setting<Path> TLS_CERTIFICATE =
      optional(
          "tls-certificate", ValueSyntax.FILE, "The PEM certificate chain that sipweir presents.");
  static final Setting<Path> TLS_KEY =
      optional("tls-key", ValueSyntax.FILE, "The PEM private key of that certificate.");
  static final Setting<Path> TLS_BACKEND_CA =
      optional(
          "tls-backend-ca",
          ValueSyntax.FILE,
          "PEM certificates to verify backends against, in place of the system's.");
  static final Setting<Path> TLS_CLIENT_CA =
      optional(
          "tls-client-ca",
          ValueSyntax.FILE,
          "Asks callers for a certificate issued by one of these.");
  static final Setting<Boolean> TLS_REQUIRE_CLIENT_CERTIFICATE =
      single(
          "tls-require-client-certificate",
          ValueSyntax.SWITCH,
          false,
          "Whether a TLS caller without such a certificate is turned away.");

  static final Setting<Integer> MAX_MESSAGE_BYTES =
      single(
          "max-message-bytes",
          ValueSyntax.whole(1_300, 1 << 20),
          ResourceLimits.DEFAULT.messageBytes(),
          "The largest message; a larger request gets 513.");
  static final Setting<Integer> MAX_HEADERS =
      single(
          "max-headers",
          ValueSyntax.whole(16, 10_000),
          ResourceLimits.DEFAULT.headers(),
          "The most header lines in a message; a request with more gets 513.");
  static final Setting<Integer> MAX_CONNECTIONS =
      single(
          "max-connections",
          COUNT,
          ResourceLimits.DEFAULT.connections(),
          "The most connections; further ones are closed at once.");
  static final Setting<Integer> MAX_CONNECTIONS_PER_SOURCE =
      single(
          "max-connections-per-source",
          COUNT,
          ResourceLimits.DEFAULT.connectionsPerSource(),
          "The same for one IPv4 address or IPv6 /64.");
  static final Setting<Integer> MAX_TRANSACTIONS =
      single(
          "max-transactions",
          COUNT,
          ResourceLimits.DEFAULT.transactions(),
          "The most transactions, finished ones included; past it new work gets 503.");
  static final Setting<Integer> MAX_HELD =
      single(
          "max-held",
          ValueSyntax.whole(0, 1_000_000_000),
          CONTROL.maxHeld(),
          "The most requests that wait for one backend; further UDP ones are dropped, to be"
              + " repeated by their senders.");
  static final Setting<Duration> IDLE_TIMEOUT =
      single(
          "idle-timeout",
          ValueSyntax.duration(ofSeconds(1), ofHours(24)),
          ResourceLimits.DEFAULT.idle(),
          "How long a connection may stay silent before it is closed.");
  static final Setting<Duration> MESSAGE_TIMEOUT =
      single(
          "message-timeout",
          ValueSyntax.duration(ofMillis(100), ofHours(1)),
          ResourceLimits.DEFAULT.halfSent(),
          "How long a message or TLS handshake may take to arrive before its connection is"
              + " closed.");

  static final Setting<Optional<InetSocketAddress>> ADMIN =
      single(
          "admin",
          AddressSyntax.ADMIN,
          AddressSyntax.ADMIN.read().apply("127.0.0.1"),
          "The HTTP port for the status page, metrics and admin API. Off loopback it needs a"
              + " token.");
  static final Setting<Path> ADMIN_TOKEN_FILE =
      optional(
          "admin-token-file", ValueSyntax.FILE, "Holds the token that may read and make changes.");
  static final Setting<Path> ADMIN_READ_TOKEN_FILE =
      optional(
          "admin-read-token-file",
          ValueSyntax.FILE,
          "Holds a token that may only read, for Prometheus.");
  static final Setting<Path> KEY_FILE =
      optional(
          "key-file",
          ValueSyntax.FILE,
          "The key that signs routes, made if missing. Default: ~/.local/state/sipweir/key.");
  static final Setting<Path> BAN_FILE =
      optional(
          "ban-file",
          ValueSyntax.FILE,
          "Keeps bans over a restart. Default: bans, beside the key file.");
  static final Setting<Path> REFUSAL_LOG =
      optional(
          "refusal-log",
          ValueSyntax.FILE,
          "Gets a line of JSON for each refusal; - is standard output.");
  static final Setting<Endpoint> HEP =
      optional(
          "hep",
          AddressSyntax.COLLECTOR,
          "A collector, such as Homer or sngrep, that gets decrypted copies of messages as HEP 3.");
  static final Setting<Boolean> TRACE =
      single(
          "trace",
          ValueSyntax.SWITCH,
          true,
          "Whether it gets them from the start, or only after sipweir trace on.");
  static final Setting<AddressRange> HEP_SOURCE =
      list(
          "hep-source",
          AddressSyntax.RANGE,
          "Traces only the calls of these addresses, and of any hep-user.");
  static final Setting<String> HEP_USER =
      list(
          "hep-user",
          SourceSyntax.USER,
          "Traces only the calls from or to these users, and of any hep-source.");
  static final Setting<Integer> HEP_ID =
      single(
          "hep-id",
          ValueSyntax.whole(0, Integer.MAX_VALUE),
          1,
          "The number by which the collector knows this sipweir.");
  static final Setting<Duration> WARM_UP =
      single(
          "warm-up",
          ValueSyntax.duration(Duration.ZERO, ofSeconds(60)),
          ofSeconds(1),
          "The longest time for which sipweir rehearses calls before it opens its ports.");
  static final Setting<Duration> DRAIN_TIMEOUT =
      single(
          "drain-timeout",
          ValueSyntax.duration(Duration.ZERO, ofHours(24)),
          ofSeconds(30),
          "How long sipweir waits after SIGTERM for calls to end.");
  static final Setting<Integer> LOOPS =
      single(
          "loops",
          ValueSyntax.whole(0, 64),
          0,
          "The number of event loops, or 0 for as many as the cores warrant.");

  private SettingTable() {}

  static List<Setting<?>> all() {
    return List.copyOf(ALL);
  }

  private static <T> Setting<T> single(
      String name, ValueSyntax<T> form, T fallback, String description) {
    return add(new Setting<>(name, form, false, List.of(fallback), description));
  }

  private static <T> Setting<T> optional(String name, ValueSyntax<T> form, String description) {
    return add(new Setting<>(name, form, false, List.of(), description));
  }

  private static <T> Setting<T> list(
      String name, ValueSyntax<T> form, String description, String... defaults) {
    List<T> values = Arrays.stream(defaults).map(form.read()).toList();
    return add(new Setting<>(name, form, true, values, description));
  }

  private static <T> Setting<T> add(Setting<T> setting) {
    ALL.add(setting);
    return setting;
  }
}
