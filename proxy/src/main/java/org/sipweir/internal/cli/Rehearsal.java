package org.sipweir.internal.cli;

import io.netty.util.NetUtil;
import java.io.IOException;
import java.net.DatagramSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import org.sipweir.internal.operate.config.ConfigurationException;

/**
 * Starts a proxy on loopback as {@code sipweir run} does, and stops it again. The classes that this
 * loads are those that packaging/archive-classes keeps.
 */
final class Rehearsal {
  private Rehearsal() {}

  public static void main(String[] arguments) throws IOException, ConfigurationException {
    Path folder = Files.createTempDirectory("sipweir");
    Path key = folder.resolve("key");
    try (var backend = new DatagramSocket(0, NetUtil.LOCALHOST4)) {
      RunCommand run =
          Main.runOnly()
              .parseArgs(
                  "run",
                  "--listen=udp:127.0.0.1:0",
                  "--listen=tcp:127.0.0.1:0",
                  "--backend=udp:127.0.0.1:" + backend.getLocalPort(),
                  "--admin=127.0.0.1:0",
                  "--warm-up=2s",
                  "--key-file=" + key)
              .subcommand()
              .commandSpec()
              .commandLine()
              .getCommand();
      run.start().close();
    } finally {
      Files.deleteIfExists(key);
      Files.delete(folder);
    }
  }
}
