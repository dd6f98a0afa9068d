package org.sipweir.internal.net.udp;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.sun.management.ThreadMXBean;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.sipweir.internal.net.udp.Ports.Datagram;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.speed.Allocation;

/** The batched port against the JDK's, and both against a list. */
class DatagramPortTest {
  private final Ports ports = new Ports();
  private final Random random = new Random(14);

  @BeforeEach
  void needsLinux() {
    assumeTrue(System.getProperty("os.name").equals("Linux"));
    assertThat(LinuxPort.isAvailable()).isTrue();
  }

  @AfterEach
  void close() {
    ports.close();
  }

  @ParameterizedTest
  @CsvSource({
    "127.0.0.1, true, false", "127.0.0.1, false, true", "127.0.0.1, true, true",
    "::1, true, false", "::1, false, true", "::1, true, true"
  })
  void everyDatagramArrivesInOrderOrIsReported(String host, boolean linuxOut, boolean linuxIn)
      throws IOException {
    DatagramPort out = ports.open(linuxOut, host);
    List<DatagramPort> in = List.of(ports.open(linuxIn, host), ports.open(linuxIn, host));
    for (int round = 0; round < 60; round++) {
      List<List<Datagram>> expected = List.of(new ArrayList<>(), new ArrayList<>());
      List<Integer> tooLarge = new ArrayList<>();
      List<Integer> refused = new ArrayList<>();
      // Within the smallest buffer that a kernel gives by default.
      for (int i = 0, room = 150_000; i < 80 && room > 0; i++) {
        int to = random.nextInt(3) / 2;
        String text = text(round % 2 == 0 ? 700 : size());
        int number = i;
        out.send(in.get(to).localAddress(), Span.of(text), why -> refused.add(number));
        if (text.length() > 65_527) {
          tooLarge.add(number);
        } else {
          expected.get(to).add(new Datagram(text, out.localAddress()));
          room -= text.length() + 1500;
        }
      }
      out.flush();
      assertThat(refused).containsExactlyInAnyOrderElementsOf(tooLarge);
      for (int to = 0; to < 2; to++) {
        assertThat(receive(in.get(to), expected.get(to).size())).isEqualTo(expected.get(to));
      }
    }
  }

  private int size() {
    return switch (random.nextInt(30)) {
      case 0 -> 0;
      case 1 -> 65_507;
      case 2, 3 -> 65_528 + random.nextInt(16);
      default -> random.nextInt(2000);
    };
  }

  private String text(int length) {
    byte[] bytes = new byte[length];
    random.nextBytes(bytes);
    return new String(bytes, ISO_8859_1);
  }

  private static List<Datagram> receive(DatagramPort port, int count) {
    List<Datagram> got = new ArrayList<>(Ports.drain(port));
    if (got.size() < count) {
      await()
          .pollInSameThread()
          .atMost(Duration.ofSeconds(30))
          .until(() -> got.addAll(Ports.drain(port)) && got.size() >= count);
    }
    return got;
  }

  @Test
  void anAddressIsReadAsItWasWrittenWhateverWasReadBefore() throws IOException {
    var known = new SocketAddresses();
    var memory = ByteBuffer.allocate(64).order(ByteOrder.LITTLE_ENDIAN);
    for (int i = 0; i < 50_000; i++) {
      // Few bits differ, so that addresses come again and near misses share a slot.
      byte[] bytes = new byte[random.nextBoolean() ? 4 : 16];
      bytes[0] = (byte) 0xfe;
      bytes[random.nextInt(bytes.length)] ^= (byte) (1 << random.nextInt(8));
      int scope = bytes.length == 4 ? 0 : random.nextInt(3);
      InetAddress host =
          scope == 0
              ? InetAddress.getByAddress(bytes)
              : Inet6Address.getByAddress(null, bytes, scope);
      var address = new InetSocketAddress(host, 1 << random.nextInt(16));
      known.write(address, memory, 8);
      assertThat(known.read(memory, 8)).hasToString(address.toString());
    }
  }

  @ParameterizedTest
  @CsvSource({"127.0.0.1", "::1"})
  void sendingAllocatesNothing(String host) throws IOException {
    DatagramPort out = ports.open(true, host);
    InetSocketAddress to = ports.open(true, host).localAddress();
    Span text = Span.of("x");
    assertThat(
            Allocation.bytesForEach(
                1000,
                () -> {
                  out.send(to, text, null);
                  out.flush();
                }))
        .isLessThan(8);
  }

  @Test
  void aPortStampsWhatArrivesAndAFullOneCountsWhatDoesNot() throws IOException {
    DatagramPort peer = ports.open(true, "127.0.0.1");
    DatagramPort port = ports.open(true, "127.0.0.1");
    long before = System.currentTimeMillis();
    Span large = Span.of(text(60_000));
    for (int i = 0; i < 200; i++) {
      peer.send(port.localAddress(), large, null);
    }
    peer.flush();

    List<Long> stamps = new ArrayList<>();
    await()
        .pollInSameThread()
        .pollInterval(Duration.ofMillis(1))
        .until(
            () -> {
              port.receive((bytes, length, sender, stamp) -> stamps.add(stamp / 1_000_000));
              return stamps.size() + port.drops() == 200;
            });
    assertThat(port.drops()).isPositive();
    assertThat(stamps).allMatch(stamp -> stamp >= before && stamp <= System.currentTimeMillis());
  }

  @Test
  void aDatagramCostsNoAllocationInOrOut() throws IOException {
    DatagramPort port = ports.open(true, "127.0.0.1");
    InetSocketAddress self = port.localAddress();
    Span message = Span.of(text(700));
    DatagramPort.Reader reader = (bytes, length, sender, stamp) -> {};
    var threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    long before = 0;
    int received = 0;
    for (int i = -100; i < 5000; i++) {
      before = i == 0 ? threads.getCurrentThreadAllocatedBytes() : before;
      port.send(self, message, null);
      port.flush();
      received += port.receive(reader);
    }
    assertThat(threads.getCurrentThreadAllocatedBytes() - before).isLessThan(5000);
    assertThat(received).isGreaterThan(2500);
  }
}
