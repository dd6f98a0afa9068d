package org.sipweir.internal.engine;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.sipweir.internal.peers.Child;
import org.sipweir.internal.peers.Http;
import org.sipweir.internal.peers.Loopback;

/** {@code bin/sipweir run} on UDP and TCP, in the 256 MiB of heap that it must never outgrow. */
record Running(Child process, int port) implements AutoCloseable {
  static Running start(Path folder, String backend, String... flags) throws IOException {
    int port = Loopback.freePort();
    List<String> command =
        new ArrayList<>(List.of(Path.of("../bin/sipweir").toAbsolutePath().toString(), "run"));
    command.addAll(
        List.of("--listen", "udp:127.0.0.1:" + port, "--listen", "tcp:127.0.0.1:" + port));
    command.addAll(List.of("--backend", backend, "--admin", "127.0.0.1:0"));
    command.addAll(List.of(flags));
    var builder = new ProcessBuilder(command);
    builder.environment().put("XDG_STATE_HOME", folder.toString());
    builder.environment().put("SIPWEIR_JAVA_OPTIONS", "-Xmx256m");
    return new Running(Loopback.awaitSip(new Child(builder), port), port);
  }

  String metrics() throws IOException, InterruptedException {
    return new Http(Integer.parseInt(process.await("http://127.0.0.1:(\\d+)/").group(1)))
        .get("/metrics")
        .body();
  }

  @Override
  public void close() {
    process.close();
  }
}
