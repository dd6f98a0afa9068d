package org.sipweir.internal.operate;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sipweir.internal.net.socket.Wire;
import org.sipweir.internal.operate.config.Configuration;
import org.sipweir.internal.peers.Http;

class WarmUpTest {
  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void itsCallsAreForwardedToTheirEndOrRefused(int loops) throws Exception {
    SyntheticPeers.Tally tally = WarmUp.run(loops, 100, Duration.ofSeconds(30));

    assertThat(tally.ended()).isGreaterThanOrEqualTo(100);
    assertThat(tally.refused()).isPositive();
  }

  @Test
  void itLeavesNoTrace(@TempDir Path folder) throws Exception {
    List<String> log = new CopyOnWriteArrayList<>();
    try (var backend = Wire.udp("127.0.0.1")) {
      Path file =
          Files.writeString(
              folder.resolve("sipweir.yaml"),
              """
              listen: udp:127.0.0.1:0
              backend: udp:127.0.0.1:%d
              admin: 127.0.0.1:0
              key-file: key
              refusal-log: refusals
              warm-up: 500ms
              """
                  .formatted(backend.getLocalPort()));
      try (var daemon = Daemon.start(() -> Configuration.load(file, Map.of()), log::add)) {
        String metrics =
            new Http(daemon.statusPage().orElseThrow().getPort()).get("/metrics").body();
        assertThat(metrics.lines())
            .filteredOn(line -> line.matches("sipweir_(admitted|refused|messages)\\w*_total.*"))
            .isNotEmpty()
            .allMatch(line -> line.endsWith(" 0.0"));
        assertThat(log.get(0)).contains("is listening");
      }
    }
    Path refusals = folder.resolve("refusals");
    assertThat(Files.exists(refusals) ? Files.readString(refusals) : "").isEmpty();
  }
}
