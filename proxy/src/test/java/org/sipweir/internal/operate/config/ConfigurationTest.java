package org.sipweir.internal.operate.config;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.sipweir.control.AdmissionPolicy;
import org.sipweir.control.Algorithm;
import org.sipweir.control.ControlSettings;
import org.sipweir.control.Thresholds;
import org.sipweir.internal.engine.policy.AddressRange;
import org.sipweir.internal.engine.policy.Policy;
import org.sipweir.internal.engine.policy.ResourceLimits;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.engine.policy.Settings.ConfiguredBackend;
import org.sipweir.internal.engine.policy.Settings.Listen;
import org.sipweir.internal.engine.policy.SourceRules;
import org.sipweir.internal.engine.policy.Topology;
import org.sipweir.internal.sip.transport.Endpoint;
import org.sipweir.internal.sip.transport.Transport;

class ConfigurationTest {
  private static final Path V1 =
      Path.of("src/test/resources/org/sipweir/internal/operate/config/v1.yaml");
  private static final String BACKEND = "backend: udp:192.0.2.1:5060\n";

  @TempDir Path folder;

  @BeforeEach
  void writeTheFilesThatSettingsName() throws IOException {
    for (String name : List.of("certificate", "key", "backends", "clients")) {
      Files.writeString(folder.resolve(name + ".pem"), "-----BEGIN CERTIFICATE-----\n");
    }
    Files.writeString(folder.resolve("admin.token"), "admin-0123456789abcdef\r\n");
    Files.writeString(folder.resolve("read.token"), "\ufeffread-0123456789abcdef");
  }

  @Test
  void theNetworkAroundSipweirIsDescribed() throws Exception {
    Settings proxy =
        Configuration.load(
                null,
                Map.of(
                    SettingTable.BACKEND, List.of("udp:pbx:5080"),
                    SettingTable.LISTEN, List.of("ws:10.0.0.5"),
                    SettingTable.BACKEND_ADVERTISE, List.of("10.0.0.6:8080"),
                    SettingTable.TRUNK, List.of("203.0.113.0/28"),
                    SettingTable.PROXY_PROTOCOL_FROM, List.of("10.0.0.2"),
                    SettingTable.REWRITE_CONTACT, List.of("off"),
                    SettingTable.MAX_UDP_BYTES, List.of("9000")))
            .proxy();

    assertThat(proxy.listeners())
        .containsExactly(
            new Listen(
                new Endpoint(Transport.WS, "10.0.0.5", 80),
                null,
                new Endpoint(Transport.WS, "10.0.0.6", 8080)));
    assertThat(proxy.policy().topology())
        .isEqualTo(
            new Topology(
                List.of(AddressRange.parse("203.0.113.0/28")),
                List.of(AddressRange.parse("10.0.0.2")),
                false,
                9000));
    assertThatThrownBy(
            () -> Configuration.load(null, Map.of(SettingTable.BACKEND, List.of("ws:pbx"))))
        .hasMessageContaining("is not udp:, tcp: or tls:");
  }

  @Test
  void aBackendIsAllThatItNeeds() throws Exception {
    Configuration loaded =
        Configuration.load(null, Map.of(SettingTable.BACKEND, List.of("udp:pbx:5080")));

    assertThat(loaded.proxy())
        .isEqualTo(
            Settings.of(
                List.of(udp("0.0.0.0", 5060), new Endpoint(Transport.TCP, "0.0.0.0", 5060)),
                List.of(udp("pbx", 5080))));
    assertThat(loaded.admin())
        .isEqualTo(new AdminSettings(new InetSocketAddress("127.0.0.1", 9060), null, null));
  }

  @Test
  void versionOneSetsEverything() throws Exception {
    Configuration loaded = load(Files.readString(V1));
    Settings proxy = loaded.proxy();

    assertThat(loaded.summary()).as("every setting of the release").hasSize(41);
    assertThat(proxy.listeners())
        .containsExactly(
            new Listen(udp("127.0.0.1", 5070), udp("203.0.113.5", Endpoint.NO_PORT)),
            new Listen(tls("::1", 5061), tls("edge.example.com", 443)));
    assertThat(proxy.backends())
        .containsExactly(
            new ConfiguredBackend(udp("192.0.2.1", 5060), 1, 0, 0),
            new ConfiguredBackend(
                new Endpoint(Transport.TCP, "pbx.example.com", Endpoint.NO_PORT), 0.5, 0, 0),
            new ConfiguredBackend(tls("2001:db8::1", 5061), 2, 1, 0));
    assertThat(proxy.control())
        .isEqualTo(
            ControlSettings.builder()
                .admission(AdmissionPolicy.OBSERVE)
                .resendControl(false)
                .algorithm(Algorithm.ON_OFF)
                .delayTarget(Duration.ofMillis(100))
                .thresholds(new Thresholds(10, 20, 30))
                .throttle(0.5)
                .t1(Duration.ofMillis(250))
                .urgentShare(0.1)
                .maxHeld(7)
                .build());
    assertThat(proxy.policy())
        .isEqualTo(
            new Policy(
                List.of(AddressRange.parse("192.0.2.0/24")),
                List.of(AddressRange.parse("192.0.2.66/32")),
                List.of(AddressRange.parse("2001:db8::/32")),
                List.of(new Policy.Weight(AddressRange.parse("192.0.2.0/28"), 3)),
                Set.of("000", "+112"),
                "X-Real-IP",
                Policy.Affinity.USER,
                Policy.OcOffer.LOSS_AND_RATE,
                Topology.DEFAULT,
                SourceRules.DEFAULT));
    assertThat(proxy.limits())
        .isEqualTo(
            new ResourceLimits(
                4000, 64, 100, 10, Duration.ofHours(1), Duration.ofSeconds(2), 5000));
    assertThat(proxy.tls())
        .isEqualTo(
            new Settings.Tls(
                folder.resolve("certificate.pem"),
                folder.resolve("key.pem"),
                folder.resolve("backends.pem"),
                folder.resolve("clients.pem"),
                true));
    assertThat(proxy.nameServers()).containsExactly(new InetSocketAddress("192.0.2.53", 53));
    assertThat(proxy.loops()).isEqualTo(3);
    assertThat(loaded.admin())
        .isEqualTo(
            new AdminSettings(
                new InetSocketAddress("0.0.0.0", 9999),
                "admin-0123456789abcdef",
                "read-0123456789abcdef"));
    assertThat(loaded.keyFile()).isEqualTo(Path.of("/var/lib/sipweir/key"));
    assertThat(loaded.drainTimeout()).isEqualTo(Duration.ofMinutes(2));
    assertThat(loaded.toString()).doesNotContain("0123456789abcdef");
  }

  @Test
  void aFlagReplacesItsKeyAndLeavesTheOthers() throws Exception {
    Path file = write((BACKEND + "admission: off\nloops: 2").getBytes(UTF_8));
    Map<Setting<?>, List<String>> flags =
        Map.of(
            SettingTable.BACKEND,
            List.of("udp:a:1", "udp:b:2"),
            SettingTable.ADMISSION,
            List.of("observe"));

    assertThat(Configuration.load(file, flags).summary())
        .containsExactly("backend: udp:a:1 udp:b:2", "admission: observe", "loops: 2");
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
  void everyEncodingAndLineEndReadsTheSame(String charset) throws Exception {
    String text = "# Z\u00fcrich\n" + Files.readString(V1);
    Configuration expected = load(text);
    for (String mark : List.of("", "\ufeff")) {
      for (String end : List.of("\n", "\r\n", "\r", " \r\r\n")) {
        Path file = write((mark + text.replace("\n", end)).getBytes(charset));
        assertThat(Configuration.load(file, Map.of())).isEqualTo(expected);
      }
    }
  }

  @Test
  void letterCaseAndPastedSpacesDoNotMatter() throws Exception {
    assertThat(
            load("Backend:\u00a0UDP:PBX.Example.com:5060, Weight=2\nADMISSION: Off\nt1: 1 S\n"
                    + "oc-offer: Loss, Rate\nresend-control: False\nallow:\nadmin: OFF")
                .summary())
        .containsExactly(
            "backend: udp:pbx.example.com:5060,weight=2",
            "admission: off",
            "resend-control: off",
            "t1: 1s",
            "oc-offer: loss,rate",
            "admin: off");
  }

  @Test
  void aBackendTakesACeilingOnItsCalls() throws Exception {
    assertThat(load("backend:\n- address: udp:a:1\n  max-calls: 120\n").summary())
        .containsExactly("backend: udp:a:1,max-calls=120");
    for (String wrong : List.of("0", "-1", "1.5", "many", "1000001")) {
      assertThatThrownBy(() -> load("backend: udp:a:1,max-calls=" + wrong))
          .hasMessageContaining("'" + wrong + "' is not a whole number from 1 to");
    }
  }

  @Test
  void aBackendMayBeSaidToCarryAudioOrNot() throws Exception {
    assertThat(
            load("backend:\n- address: udp:a:1\n  media: Server\n- udp:b:1,media=none\n").summary())
        .containsExactly("backend: udp:a:1,media=server udp:b:1,media=none");
    assertThat(load("backend: udp:a:1,media=auto").summary()).containsExactly("backend: udp:a:1");
    assertThatThrownBy(() -> load("backend: udp:a:1,media=sever"))
        .hasMessageContaining("'sever' is not one of auto|server|none");
  }

  @Test
  void aLegacyCodePageIsHarmlessInACommentAndAnErrorInAValue() throws Exception {
    Configuration.load(write(("# Z\u00fcrich\n" + BACKEND).getBytes(ISO_8859_1)), Map.of());

    Path file = write((BACKEND + "key-file: Z\u00fcrich").getBytes(ISO_8859_1));
    assertThatThrownBy(() -> Configuration.load(file, Map.of()))
        .hasMessageContaining("line 2: key-file: the text is not UTF-8");
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = "=>",
      quoteCharacter = '`',
      textBlock =
          """
          admision: on                  => 2: unknown key 'admision'; did you mean 'admission'?
          delay_target: 1s              => 2: unknown key 'delay_target'; did you mean 'delay-target'?
          backends: udp:a               => 2: unknown key 'backends'; did you mean 'backend'?
          verison: 1                    => 2: unknown key 'verison'; did you mean 'version'?
          loops: 1|LOOPS: 2             => 3: 'loops' is already set on line 2
          version: 2                    => 2: this sipweir reads only version 1
          admission: obsrve             => did you mean 'observe'?
          admission:                    => 2: admission: a value is missing
          admission: [on, off]          => 2: admission: expected a single value
          delay-target: 200             => 2: delay-target: '200' is not a time with its unit
          delay-target: 31s             => '31s' is not a time from 1ms to 30s
          throttle: 90                  => '90' is not a share from 0 to 1
          throttle: 0,9                 => '0,9' is not a share
          loops: -1                     => '-1' is not a whole number from 0 to 64
          low: 5|high: 9                => 2: low: limit must be set too
          low: 5|high: 9|limit: 9       => 4: limit: thresholds must satisfy
          listen:|- udp:a|- 192.0.2.1:5 => 4: listen: '192.0.2.1:5' is not udp:, tcp:, tls:, ws:
          listen: udp:192.0.2.256:5060  => '192.0.2.256' is not an IP address or a host name
          listen: udp:a:65536           => '65536' is not a port
          listen: udp:::1:5060          => an IPv6 address goes in brackets
          listen: udp:a, tcp:a          => give each address by itself
          listen: udp:a,advertize=b     => did you mean 'advertise'?
          listen:|- udp: a:5060         => 3: expected the key 'address'
          listen:|- udp:a|- UDP:A:5060  => 4: listen: udp:a:5060 is given twice
          listen: tls:a                 => 2: listen: tls:a:5061 needs tls-certificate
          listen: wss:a                 => 2: listen: wss:a:443 needs tls-certificate
          trunk: carrier                => 2: trunk: 'carrier' is not a range
          max-udp-bytes: 0              => is not a whole number from 200 to 65535
          listen: udp:192.0.2.1         => 1: backend: sipweir itself listens on udp:192.0.2.1:5060
          advertise: 0.0.0.0            => not an address that requests can be sent to
          deny: 192.0.2.0/33            => 2: deny: the prefix length
          source: 192.0.2.1             => is not a range with a weight
          source: 10.0.0.1,name=a b     => 'a b' is not a name of letters
          source: 10.0.0.1,name=other   => other than 'other'
          source: 10.0.0.1,max-rate=0   => '0' is not a number of calls a second
          source: 10.0.0.1,max-call=1   => did you mean 'max-calls'?
          source:|- 10.0.0.1/8,name=a|- 10.0.0.0/8,max-calls=1 => 4: source: 10.0.0.0/8 is given twice
          source:|- 10.0.0.1,name=a,max-calls=1|- 10.0.0.2,name=a,max-calls=2 => 4: source: the ranges of a share their limits
          ban-after: 20                 => '20' is not a count in a time
          ban-after: 20/1               => '1' is not a time with its unit
          refusal-log: none/log         => 2: refusal-log: cannot write to
          hep: tcp:a:9060               => is not udp:
          hep: udp:a                    => a collector with its port
          hep-user: alice               => 2: hep-user: hep must be set too
          address-header: Via           => is not a header name that SIP leaves free
          tls-key: key.pem              => 2: tls-key: tls-certificate must be set too
          tls-client-ca: none.pem       => none.pem: no such file or directory
          tls-client-ca: admin.token    => admin.token is not a PEM file
          admin: 0.0.0.0:9060           => 2: admin: an address off loopback needs admin-token-file
          admin-token-file: key.pem     => must hold one token
          admin: [::1]:9060             => 2: put the IPv6 address in quotes
          allow:|\t- 192.0.2.1          => 3: YAML does not allow a tab
          t1: "1s|loops: 1|low: 1       => 2: not valid YAML
          loops 1|t1: 1s                => 2: not valid YAML
          ---|loops: 1                  => 2: a second document
          """)
  void anErrorNamesTheLineAndTheCause(String lines, String message) {
    assertThatThrownBy(() -> load(BACKEND + lines.replace('|', '\n')))
        .isInstanceOf(ConfigurationException.class)
        .hasMessageContaining("sipweir.yaml line ")
        .hasMessageContaining(message);
  }

  @Test
  void aDamagedFileGivesOneLineAndNeverACrash() throws Exception {
    byte[] whole = Files.readAllBytes(V1);
    byte[] junk = "\0\t\n :,-[]{}&*!|>%@\"'\\?#=/.\u00ff".getBytes(ISO_8859_1);
    Random random = new Random(1);
    int refused = 0;
    for (int round = 0; round < 1_000; round++) {
      byte[] damaged = whole.clone();
      for (int i = random.nextInt(3); i >= 0; i--) {
        damaged[random.nextInt(damaged.length)] = junk[random.nextInt(junk.length)];
      }
      try {
        Configuration.load(write(damaged), Map.of());
      } catch (ConfigurationException e) {
        assertThat(e.getMessage()).hasLineCount(1).contains("sipweir.yaml");
        refused++;
      }
    }
    assertThat(refused).isGreaterThan(500);
  }

  private Configuration load(String text) throws IOException, ConfigurationException {
    return Configuration.load(write(text.getBytes(UTF_8)), Map.of());
  }

  private Path write(byte[] bytes) throws IOException {
    return Files.write(folder.resolve("sipweir.yaml"), bytes);
  }

  private static Endpoint udp(String host, int port) {
    return new Endpoint(Transport.UDP, host, port);
  }

  private static Endpoint tls(String host, int port) {
    return new Endpoint(Transport.TLS, host, port);
  }
}
