package org.sipweir.internal.net.tls;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.DatagramSocket;
import java.nio.file.Path;
import java.util.List;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.SSLSocketFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.sipweir.internal.net.socket.Wire;
import org.sipweir.internal.peers.Child;

/** A process loads the library once, so failing to load it takes a process of its own. */
@EnabledOnOs(value = OS.LINUX, architectures = "amd64")
class NativeKeysIT {
  @Test
  void whereTheLibraryCannotBeUnpackedTheJdkShakesHands(@TempDir Path folder) throws Exception {
    Pki pki = new Pki(folder).issue("proxy", "");
    SSLSocketFactory caller = pki.peer("", pki).getSocketFactory();
    try (DatagramSocket backend = Wire.udp("127.0.0.1");
        var sipweir = new Child(withNoFolderForTheLibrary(pki, folder, backend.getLocalPort()))) {
      int port = Integer.parseInt(sipweir.await("listening on tls:127.0.0.1:(\\d+)").group(1));
      assertThat(sipweir.output()).contains("native cryptography cannot be used here");
      for (String protocol : List.of("TLSv1.2", "TLSv1.3")) {
        try (var socket = (SSLSocket) caller.createSocket("127.0.0.1", port)) {
          socket.setSoTimeout(Wire.PATIENCE_MILLIS);
          socket.setEnabledProtocols(new String[] {protocol});
          Wire.write(socket, "\r\n\r\n");
          assertThat(Wire.read(socket, 2)).as(protocol).isEqualTo("\r\n");
        }
      }
    }
  }

  private static ProcessBuilder withNoFolderForTheLibrary(Pki pki, Path folder, int backendPort) {
    var builder =
        new ProcessBuilder(
            "../bin/sipweir",
            "run",
            "--listen=tls:127.0.0.1:0",
            "--backend=udp:127.0.0.1:" + backendPort,
            "--admin=off",
            "--warm-up=0s",
            "--key-file=" + folder.resolve("key"),
            "--tls-certificate=" + pki.certificate("proxy"),
            "--tls-key=" + pki.key("proxy"));
    Path noFolder = pki.authority();
    builder
        .environment()
        .put("SIPWEIR_JAVA_OPTIONS", "-Dcom.amazon.corretto.crypto.provider.tmpdir=" + noFolder);
    return builder;
  }
}
