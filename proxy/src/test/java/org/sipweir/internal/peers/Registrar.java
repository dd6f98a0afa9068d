package org.sipweir.internal.peers;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Kamailio as the registrar and proxy of {@link #DOMAIN}, on UDP and TCP. */
public record Registrar(Child process, int port) implements AutoCloseable {
  public static final String DOMAIN = "example.test";
  public static final String PASSWORD = "open]sesame";

  public static Registrar start(Path folder) throws IOException {
    Path config = folder.resolve("registrar.cfg");
    try (var in = Registrar.class.getResourceAsStream("registrar.cfg")) {
      Files.copy(in, config);
    }
    int port = Loopback.freePort();
    var process =
        new Child(
            "kamailio",
            "-DD",
            "-E",
            "-Y",
            folder.toString(),
            "-f",
            config.toString(),
            "-A",
            "LISTEN=127.0.0.1:" + port);
    return new Registrar(Loopback.awaitSip(process, port), port);
  }

  @Override
  public void close() {
    process.close();
  }
}
