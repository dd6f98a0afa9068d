package org.sipweir.internal.net.udp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Function;
import org.junit.jupiter.api.Assertions;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.sipweir.internal.engine.policy.SourceKey;
import org.sipweir.internal.sip.message.OwnTag;
import org.sipweir.internal.sip.message.Span;

/** The program, run by the kernel, against the same rule as a regular expression. */
class SteeringProgramTest {
  private static final List<String> STARTS =
      List.of(
          "INVITE REGISTER SUBSCRIBE MESSAGE PUBLISH BYE ACK CANCEL OPTIONS INFO SIP/2.0"
              .split(" "));
  private static final List<String> URIS =
      List.of(
          ("sip:bob@h sips:bob@h urn:service:sos URN:service:sos.fire sip:112@h sips:112@h tel:112"
                  + " tel:112;phone-context=h sip:1123@h sip:15@h sip:150@h sip:10111@h sip:h")
              .split(" "));
  private static final List<String> SEQUELS =
      List.of("", "", "", "", "", "stage", ";tag=", "Authorization");
  private static final Set<String> NUMBERS = Set.of("112", "15", "10111");

  private final Random random = new Random(14);

  private static boolean isDiverted(
      String text, InetAddress source, Diversion diversion, boolean searches) {
    return (diversion.everyone() || diversion.sources().contains(SourceKey.key(source)))
        && text.matches("(INVITE|REGISTER|SUBSCRIBE|MESSAGE|PUBLISH) .*")
        && !text.matches("(?i)\\S+ (urn:|(sips?|tel):(112|15|10111)[@; ]).*")
        && !(searches && text.matches(".*(;tag=.*;tag=|Authorization).*"));
  }

  @ParameterizedTest
  @CsvSource({"127.0.0.1, 1", "127.0.0.1, 3", "::1, 2"})
  void onlyTheNewWorkOfADivertedSourceGoesToAFloodSocket(String host, int loops)
      throws IOException {
    assumeTrue(LinuxPort.isAvailable());
    try (var ports = new Ports()) {
      List<LinuxPort> sockets = lanes(ports, host, loops);
      InetSocketAddress address = sockets.get(0).localAddress();
      List<DatagramPort> senders = new ArrayList<>();
      for (int i = 2; i < 42; i++) {
        senders.add(ports.open(false, host.equals("::1") ? host : "127.0.0." + i));
      }

      Map<DatagramPort, Integer> usual = new HashMap<>();
      boolean mayBeLong =
          Integer.parseInt(Files.readAllLines(Path.of("/proc/sys/net/core/optmem_max")).get(0))
              >= 128 << 10;
      Set<Integer> used = new HashSet<>();
      for (int round = 0; round < 30; round++) {
        Diversion diversion = diversion(senders);
        boolean ipv6 = host.equals("::1");
        boolean searches = mayBeLong && round % 2 == 0;
        assertThat(sockets.get(0).attach(SteeringProgram.of(diversion, loops, ipv6, searches)))
            .isTrue();
        for (int i = 0; i < 100; i++) {
          DatagramPort sender = any(senders);
          String text = any(STARTS) + " " + any(URIS) + " SIP/2.0" + headers();
          sender.send(address, Span.of(text), null);
          int index = receiver(sockets);
          used.add(index);
          assertThat(index >= loops)
              .as("%s under %s", text, diversion)
              .isEqualTo(
                  isDiverted(
                      text.substring(0, text.indexOf('\r')),
                      sender.localAddress().getAddress(),
                      diversion,
                      searches));
          if (index < loops) {
            assertThat(index).as("in order").isEqualTo(usual.computeIfAbsent(sender, n -> index));
          }
        }
        any(senders).send(address, Span.of("\r\n"), null);
        assertThat(receiver(sockets)).as("too short to read").isLessThan(loops);
      }
      assertThat(used).hasSize(2 * loops);
    }
  }

  @ParameterizedTest
  @CsvSource({"127.0.0.1, 1", "127.0.0.1, 3", "::1, 2"})
  void onlyAnAckWithAnOwnTagGoesToTheSocketsForThose(String host, int loops) throws IOException {
    assumeTrue(LinuxPort.isAvailable());
    try (var ports = new Ports()) {
      List<LinuxPort> sockets = lanes(ports, host, loops);
      assertThat(sockets.get(0).steer(Diversion.NONE, loops)).isTrue();
      Set<Integer> used = new HashSet<>();
      for (int before = 0; before < 580; before++) {
        try (var own = new Ports()) {
          DatagramPort sender = own.open(false, host);
          Function<String, Integer> way =
              text -> {
                sender.send(sockets.get(0).localAddress(), Span.of(text), null);
                return receiver(sockets);
              };
          String head = " sip:h " + "x".repeat(before) + ";tag=";
          String tail = "y".repeat(random.nextInt(40));
          int usual = way.apply("BYE" + head + OwnTag.PREFIX + tail);
          assertThat(usual).isLessThan(loops);
          assertThat(way.apply("ACK" + head + "sw--..-.x.-." + tail)).isEqualTo(usual);
          int aside = way.apply("ACK" + head + OwnTag.PREFIX + tail);
          assertThat(aside).as("after %d bytes", before).isGreaterThanOrEqualTo(2 * loops);
          used.addAll(List.of(usual, aside));
        }
      }
      assertThat(used).hasSize(2 * loops);
    }
  }

  private static List<LinuxPort> lanes(Ports ports, String host, int loops) throws IOException {
    List<LinuxPort> sockets = new ArrayList<>();
    sockets.add(ports.linux(new InetSocketAddress(host, 0), true));
    while (sockets.size() < 3 * loops) {
      sockets.add(ports.linux(sockets.get(0).localAddress(), false));
    }
    return sockets;
  }

  /** The words that count, at any offset in the part that is searched. Those of the body do not. */
  private String headers() {
    var text = new StringBuilder();
    for (String word : List.of(";tag=", any(SEQUELS), any(SEQUELS))) {
      text.append("x".repeat(12 + random.nextInt(250))).append(word);
    }
    return text + "x".repeat(12 + random.nextInt(300)) + "\r\n\r\n" + any(SEQUELS) + any(SEQUELS);
  }

  private Diversion diversion(List<DatagramPort> senders) {
    Set<Long> sources = new HashSet<>();
    for (int i = random.nextInt(Diversion.MOST_SOURCES + 1); i > 0; i--) {
      long known = SourceKey.key(any(senders).localAddress().getAddress());
      sources.add(random.nextInt(4) == 0 ? known : known ^ (1L << random.nextInt(Long.SIZE)));
    }
    return new Diversion(random.nextInt(5) == 0, sources, NUMBERS);
  }

  private static int receiver(List<LinuxPort> sockets) {
    long deadline = System.nanoTime() + Duration.ofSeconds(30).toNanos();
    for (int i = 0; System.nanoTime() - deadline < 0; i = (i + 1) % sockets.size()) {
      if (!Ports.drain(sockets.get(i)).isEmpty()) {
        return i;
      }
    }
    return Assertions.fail("no socket got it");
  }

  private <T> T any(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
