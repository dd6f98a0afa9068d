package org.sipweir.internal.operate.trail;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.sipweir.internal.peers.Patience.eventually;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sipweir.internal.engine.telemetry.Cause;
import org.sipweir.internal.net.socket.Wire;
import org.sipweir.internal.peers.Child;
import org.sipweir.internal.sip.message.Scanner;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;

class RefusalLogTest {
  private static final InetAddress SOURCE = new InetSocketAddress("192.0.2.7", 0).getAddress();
  private static final String TYPED =
      "\"<b>Zo\u00eb\033[2J\u2028\\\",\\\"source\\\":\\\"10.0.0.1\"\r\n <sip:a@b>";
  private static final SipMessage REQUEST =
      Scanner.rescan(
          Span.of(
              Wire.options("call", 1, "").replace("<sip:test@127.0.0.1>", TYPED).getBytes(UTF_8)));

  @TempDir Path folder;
  private final AtomicLong skipped = new AtomicLong();
  private final List<String> complaints = new CopyOnWriteArrayList<>();
  private final RefusalLog log =
      new RefusalLog(System::currentTimeMillis, skipped::addAndGet, complaints::add);

  @AfterEach
  void close() {
    log.close();
  }

  private void refuse(int times) {
    for (int i = 0; i < times; i++) {
      log.add(REQUEST, SOURCE, Cause.FAIR_SHARE, "udp:pbx:5060");
    }
  }

  private static List<JsonNode> lines(Path file) throws IOException {
    return new ObjectMapper()
        .readerFor(JsonNode.class)
        .<JsonNode>readValues(file.toFile())
        .readAll();
  }

  @Test
  void aRefusalIsOneLineOfAsciiWhateverTheCallerTyped() throws Exception {
    Path file = folder.resolve("log");
    log.writeTo(file);
    refuse(1);
    log.close();
    assertThat(file).content().matches("\\{[ -~]*}\n");
    Map<String, String> line =
        new ObjectMapper().readerForMapOf(String.class).readValue(file.toFile());
    assertThat(line)
        .containsOnlyKeys("time", "source", "method", "call_id", "from", "to", "backend", "reason")
        .containsValues(
            "192.0.2.7", "OPTIONS", "call", TYPED + ";tag=1", "udp:pbx:5060", "fair_share");
  }

  @ParameterizedTest
  @ValueSource(strings = {"create", "nocreate", "copytruncate"})
  void logrotateNeedsNoSignal(String how) throws Exception {
    Path file = folder.resolve("log");
    log.writeTo(file);
    refuse(3);
    eventually(() -> assertThat(lines(file)).hasSize(3));
    Path rules =
        Files.writeString(folder.resolve("rules"), file + " {\nrotate 1\n" + how + "\n}\n");
    try (var logrotate =
        new Child("/usr/sbin/logrotate", "-f", "-s", folder + "/state", rules.toString())) {
      assertThat(logrotate.exitStatus()).as(logrotate::output).isZero();
    }
    refuse(2);
    eventually(() -> assertThat(lines(file)).hasSize(2));
    assertThat(lines(folder.resolve("log.1"))).hasSize(3);
  }

  @Test
  void inAFloodEveryRefusalIsWrittenOrCounted() throws Exception {
    Path file = folder.resolve("log");
    log.writeTo(file);
    refuse(300_000);
    eventually(
        () -> {
          List<JsonNode> lines = lines(file);
          long written = lines.stream().filter(line -> line.has("reason")).count();
          long said = lines.stream().mapToLong(line -> line.path("skipped").asLong()).sum();
          assertThat(written + said).isEqualTo(300_000);
          assertThat(said).isPositive().isEqualTo(skipped.get());
        });
    assertThat(log.recent()).hasSize(32);
  }

  @Test
  void aFullDiskIsToldOnceAndTheLossIsWrittenWhenThereIsRoom() throws Exception {
    Path file = Files.createSymbolicLink(folder.resolve("log"), Path.of("/dev/full"));
    log.writeTo(file);
    for (int i = 1; i <= 2; i++) {
      refuse(5);
      int lost = 5 * i;
      eventually(() -> assertThat(skipped).hasValue(lost));
    }
    assertThat(complaints).singleElement().asString().contains("No space left");
    Files.delete(file);
    eventually(() -> assertThat(lines(file).get(0).path("skipped").asInt()).isEqualTo(10));
  }

  @Test
  @Timeout(60)
  void aReaderThatNeverReadsHoldsNoCallUp() throws Exception {
    Path pipe = folder.resolve("pipe");
    try (var mkfifo = new Child("mkfifo", pipe.toString())) {
      assertThat(mkfifo.exitStatus()).isZero();
    }
    log.writeTo(pipe);
    refuse(100_000);
    try (var reader = Files.newBufferedReader(pipe)) {
      assertThat(reader.lines().filter(line -> line.contains("skipped")).findFirst()).isPresent();
    }
  }

  @Test
  void fail2banFindsTheGuesserAndIsNotFooledByWhatItTyped() throws Exception {
    Path file = folder.resolve("log");
    log.writeTo(file);
    refuse(2);
    log.add(REQUEST, SOURCE, Cause.BAD_CREDENTIALS, "udp:pbx:5060");
    log.add(
        REQUEST, new InetSocketAddress("2001:db8::7", 0).getAddress(), Cause.BAD_CREDENTIALS, null);
    log.close();
    String filter =
        Path.of("../etc/fail2ban/filter.d/sipweir.conf").toAbsolutePath().normalize().toString();
    try (var fail2ban = new Child("fail2ban-regex", "-o", "row", file.toString(), filter)) {
      assertThat(fail2ban.exitStatus()).as(fail2ban::output).isZero();
      assertThat(fail2ban.output())
          .hasLineCount(2)
          .containsSubsequence("['192.0.2.7',", "['2001:db8::7',");
      double found = Double.parseDouble(fail2ban.await("',\\s+([0-9.]+),").group(1));
      assertThat((long) found)
          .isEqualTo(Instant.parse(lines(file).get(2).path("time").asText()).getEpochSecond());
    }
  }
}
