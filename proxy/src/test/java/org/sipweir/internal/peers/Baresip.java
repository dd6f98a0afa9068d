package org.sipweir.internal.peers;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;

/** A baresip phone on loopback, which answers every call and prints every SIP message. */
record Baresip(Child process, int consolePort) implements AutoCloseable {
  /** Starts a phone that registers through the proxy at this URI. */
  static Baresip start(Path parent, String user, String proxy, Path trusted) throws IOException {
    Path folder = Files.createDirectory(parent.resolve(user));
    int consolePort = Loopback.freePort();
    Files.writeString(
        folder.resolve("config"),
        """
        net_interface 127.0.0.1
        dns_server 127.0.0.1:%d
        sip_listen 127.0.0.1:0
        sip_cafile %s
        audio_source aubridge,%3$s
        audio_player aubridge,%3$s
        module_path /usr/lib/baresip/modules
        module g711.so
        module aubridge.so
        module cons.so
        module_app account.so
        module_app menu.so
        cons_listen 127.0.0.1:%4$d
        """
            .formatted(Loopback.freePort(), trusted, user, consolePort));
    Files.writeString(
        folder.resolve("accounts"),
        "<sip:%s@%s>;auth_pass=%s;outbound=\"%s\";regint=600;answermode=auto\n"
            .formatted(user, Registrar.DOMAIN, Registrar.PASSWORD, proxy));
    return new Baresip(new Child("baresip", "-4", "-s", "-f", folder.toString()), consolePort);
  }

  void type(String command) throws IOException {
    byte[] line = (command + "\n").getBytes(US_ASCII);
    try (var socket = new DatagramSocket()) {
      socket.send(
          new DatagramPacket(line, line.length, InetAddress.getLoopbackAddress(), consolePort));
    }
  }

  @Override
  public void close() {
    process.close();
  }
}
