package org.sipweir.internal.peers;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** {@code bin/sipweir run}, for tests that run after packaging. */
final class Sipweir {
  private Sipweir() {}

  /** Listens on UDP and TCP at the port, keeps its key in the folder, and answers on return. */
  static Child run(Path folder, int port, String backend, String... flags) throws IOException {
    var builder =
        new ProcessBuilder("../bin/sipweir", "run", "--backend", backend, "--admin", "off");
    builder
        .command()
        .addAll(List.of("--listen", "udp:127.0.0.1:" + port, "--listen", "tcp:127.0.0.1:" + port));
    builder.command().addAll(List.of("--key-file", folder.resolve("key").toString()));
    builder.command().add("--warm-up=0s");
    builder.command().addAll(List.of(flags));
    return Loopback.awaitSip(new Child(builder), port);
  }
}
