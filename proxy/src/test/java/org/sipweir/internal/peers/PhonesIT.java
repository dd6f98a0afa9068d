package org.sipweir.internal.peers;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Two baresip phones, one of them on TLS, and a Kamailio registrar behind the proxy. */
class PhonesIT {
  private static final String BYE_ANSWERED = "SIP/2.0 200 .*\n(.+\n)*CSeq: \\d+ BYE";

  @TempDir Path folder;

  @Test
  void phonesRegisterWithDigestCallEachOtherAndHangUp() throws Exception {
    Path certificate = makeCertificate();
    int port = Loopback.freePort();
    int tlsPort = Loopback.freePort();
    try (var registrar = Registrar.start(folder);
        var proxy =
            Sipweir.run(
                folder,
                port,
                "udp:127.0.0.1:" + registrar.port(),
                "--listen=tls:127.0.0.1:" + tlsPort,
                "--tls-certificate=" + certificate,
                "--tls-key=" + folder.resolve("key.pem"));
        var alice =
            Baresip.start(
                folder, "alice", "sip:127.0.0.1:" + tlsPort + ";transport=tls", certificate);
        var bob = Baresip.start(folder, "bob", "sip:127.0.0.1:" + port, certificate)) {
      registrar.process().await("registered alice along <sip:\\S+@127.0.0.1:" + port);
      registrar.process().await("registered bob along <sip:\\S+@127.0.0.1:" + port);

      talk(alice, bob, "bob", 1);
      hangUp(alice, bob, 1);
      talk(alice, bob, "bob", 2);
      hangUp(bob, alice, 2);
      talk(bob, alice, "alice", 3);
      hangUp(bob, alice, 3);

      // The registrar insists on the Path option, which these phones never offered.
      assertThat(bob.process().output()).doesNotContainPattern("Supported:.*path");
      assertThat(alice.process().output())
          .contains("401 Unauthorized", "TLS 127.0.0.1:" + tlsPort + " ->")
          .doesNotContainPattern("(?m)^UDP ");
      assertThat(bob.process().output()).doesNotContain("127.0.0.1:" + registrar.port() + " ->");
    }
  }

  private static void talk(Baresip caller, Baresip callee, String user, int call) throws Exception {
    caller.type("/dial sip:" + user + "@" + Registrar.DOMAIN);
    caller.process().await("Call established", call);
    callee.process().await("Call established", call);
  }

  private static void hangUp(Baresip phone, Baresip other, int call) throws Exception {
    phone.type("/hangup");
    phone.process().await(BYE_ANSWERED, call);
    other.process().await(BYE_ANSWERED, call);
  }

  private Path makeCertificate() throws Exception {
    String command =
        "openssl req -x509 -newkey rsa:2048 -nodes -days 2 -keyout key.pem -out certificate.pem"
            + " -subj /CN=example.test -addext subjectAltName=DNS:example.test,IP:127.0.0.1";
    try (var openssl =
        new Child(new ProcessBuilder(command.split(" ")).directory(folder.toFile()))) {
      assertThat(openssl.exitStatus()).as(openssl::output).isZero();
    }
    return folder.resolve("certificate.pem");
  }
}
