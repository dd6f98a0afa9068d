package org.sipweir.internal.net.dns;

import java.io.BufferedReader;
import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.util.ArrayList;
import java.util.List;

/** A real DNS server on loopback, which knows the zone {@code test} and forwards nothing. */
public final class Dnsmasq implements AutoCloseable {
  public final InetSocketAddress address;
  private Process process;

  public Dnsmasq(String... records) throws IOException {
    try (var tcp = new ServerSocket()) {
      tcp.bind(new InetSocketAddress("127.0.0.153", 0));
      address = (InetSocketAddress) tcp.getLocalSocketAddress();
      new DatagramSocket(address).close();
    }
    serve(records);
  }

  /** Replaces the records, each a dnsmasq option such as {@code host-record=a.test,127.0.0.1}. */
  public void serve(String... records) throws IOException {
    close();
    List<String> command = new ArrayList<>(List.of("/usr/sbin/dnsmasq", "--no-daemon"));
    String options =
        "conf-file=/dev/null no-resolv no-hosts bind-interfaces local=/test/ local-ttl=1"
            + " listen-address=127.0.0.153 port=%d %s"
                .formatted(address.getPort(), String.join(" ", records));
    for (String option : options.split(" ")) {
      command.add("--" + option);
    }
    process = new ProcessBuilder(command).redirectErrorStream(true).start();
    BufferedReader output = process.inputReader();
    if (output.lines().noneMatch(line -> line.contains("started"))) {
      throw new IOException("did not start: " + command);
    }
  }

  @Override
  public void close() {
    if (process != null) {
      process.destroyForcibly().onExit().join();
    }
  }
}
