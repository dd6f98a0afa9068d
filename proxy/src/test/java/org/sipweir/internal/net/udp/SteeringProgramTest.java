package org.sipweir.internal.net.udp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Assertions;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.sipweir.internal.engine.policy.SourceKey;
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
  private static final Set<String> NUMBERS = Set.of("112", "15", "10111");

  private final Random random = new Random(14);

  private static boolean isDiverted(String text, InetAddress source, Diversion diversion) {
    return (diversion.everyone() || diversion.sources().contains(SourceKey.key(source)))
        && text.matches("(INVITE|REGISTER|SUBSCRIBE|MESSAGE|PUBLISH) .*")
        && !text.matches("(?i)\\S+ (urn:|(sips?|tel):(112|15|10111)[@; ]).*");
  }

  @ParameterizedTest
  @CsvSource({"127.0.0.1, 1", "127.0.0.1, 3", "::1, 2"})
  void onlyTheNewWorkOfADivertedSourceGoesToAFloodSocket(String host, int loops)
      throws IOException {
    assumeTrue(LinuxPort.isAvailable());
    try (var ports = new Ports()) {
      List<LinuxPort> sockets = new ArrayList<>();
      sockets.add(ports.linux(new InetSocketAddress(host, 0), true));
      InetSocketAddress address = sockets.get(0).localAddress();
      while (sockets.size() < 2 * loops) {
        sockets.add(ports.linux(address, false));
      }
      List<DatagramPort> senders = new ArrayList<>();
      for (int i = 2; i < 42; i++) {
        senders.add(ports.open(false, host.equals("::1") ? host : "127.0.0." + i));
      }

      Map<DatagramPort, Integer> usual = new HashMap<>();
      Set<Integer> used = new HashSet<>();
      for (int round = 0; round < 30; round++) {
        Diversion diversion = diversion(senders);
        assertThat(sockets.get(0).steer(diversion, loops)).isTrue();
        for (int i = 0; i < 100; i++) {
          DatagramPort sender = any(senders);
          String text = any(STARTS) + " " + any(URIS) + " SIP/2.0";
          sender.send(address, Span.of(text), null);
          int index = receiver(sockets);
          used.add(index);
          assertThat(index >= loops)
              .as("%s under %s", text, diversion)
              .isEqualTo(isDiverted(text, sender.localAddress().getAddress(), diversion));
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
