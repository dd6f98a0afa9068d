package org.sipweir.internal.operate;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.sipweir.internal.peers.Child;
import org.sipweir.internal.peers.Http;
import org.sipweir.internal.peers.Loopback;

/** A running {@code bin/sipweir run}, whose home, state and configuration are in one folder. */
record Instance(Child process, int adminPort) implements AutoCloseable {
  static final Path ROOT = Path.of("..").toAbsolutePath().normalize();
  static final String TOKEN = "0123456789abcdef";

  /** Writes the configuration file that {@link #start} reads. */
  static void configure(Path folder, int sipPort, int backendPort, String more) throws IOException {
    Files.writeString(folder.resolve("token"), TOKEN);
    Files.writeString(
        folder.resolve("sipweir.yaml"),
        """
        listen: udp:127.0.0.1:%d
        backend: udp:127.0.0.1:%d
        admin: 127.0.0.1:0
        admin-token-file: token
        %s
        """
            .formatted(sipPort, backendPort, more));
  }

  static Instance start(Path folder, String... flags) throws IOException, InterruptedException {
    List<String> arguments = new ArrayList<>(List.of("run", "--config", "sipweir.yaml"));
    arguments.add("--warm-up=0s");
    arguments.addAll(List.of(flags));
    return start(launcher(folder, arguments.toArray(String[]::new)));
  }

  static Instance start(ProcessBuilder launcher) throws IOException, InterruptedException {
    Child process = new Child(launcher);
    try {
      String port = process.await("status page at http://127.0.0.1:(\\d+)/").group(1);
      return new Instance(process, Integer.parseInt(port));
    } catch (AssertionError e) {
      process.close();
      throw e;
    }
  }

  /** The Kamailio of the Compose demo, which takes about 100 calls a second. */
  static Child slowServer(Path folder, int port) throws IOException {
    String config =
        Files.readString(ROOT.resolve("compose/server.cfg")).replaceAll(".*\"ctl.*", "");
    Path file = Files.writeString(folder.resolve("server.cfg"), config);
    return Loopback.awaitSip(
        new Child(
            "kamailio",
            "-DD",
            "-E",
            "-Y",
            folder + "",
            "-f",
            file + "",
            "-l",
            "udp:127.0.0.1:" + port),
        port);
  }

  static Child command(Path folder, String... arguments) throws IOException {
    return new Child(launcher(folder, arguments));
  }

  static ProcessBuilder launcher(Path folder, String... arguments) {
    List<String> words = new ArrayList<>(List.of(arguments));
    words.add(0, ROOT.resolve("bin/sipweir").toString());
    ProcessBuilder builder = new ProcessBuilder(words).directory(folder.toFile());
    builder.environment().put("XDG_STATE_HOME", folder.toString());
    return builder;
  }

  Http admin() {
    return new Http(adminPort, TOKEN);
  }

  /** As {@code kill -9}. */
  @Override
  public void close() {
    process.close();
  }
}
