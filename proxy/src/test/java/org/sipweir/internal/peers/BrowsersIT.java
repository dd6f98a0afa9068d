package org.sipweir.internal.peers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sipweir.internal.peers.Patience.eventually;

import com.sun.net.httpserver.HttpServer;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.chrome.ChromeDriver;
import org.sipweir.internal.net.tls.Pki;

/** Two SIP.js phones in Chromium, one on ws and one on wss, and a Kamailio registrar on UDP. */
class BrowsersIT {
  private static final String SIP_JS = "sip.js@0.21.2";
  private static final String INTEGRITY =
      "tSqTcIgrOd2IhP/rd70JablvAp+fSfLSxO4hGNY6LkWRY1SKygTO7OtJEV/BQb8oIxtMRx0LE7nUF2MaqGbFzA==";

  @TempDir Path folder;
  private HttpServer site;
  private ChromeDriver browser;

  @BeforeEach
  void openThePage() throws Exception {
    run("npm", "pack", "--silent", SIP_JS);
    Path archive = folder.resolve(SIP_JS.replace('@', '-') + ".tgz");
    assertThat(MessageDigest.getInstance("SHA-512").digest(Files.readAllBytes(archive)))
        .asBase64Encoded()
        .isEqualTo(INTEGRITY);
    run("tar", "xzf", archive.toString());
    try (var page = BrowsersIT.class.getResourceAsStream("phones.html")) {
      Files.copy(page, folder.resolve("package/phones.html"));
    }
    site = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    site.createContext(
        "/",
        exchange -> {
          Path file = folder.resolve("package" + exchange.getRequestURI().getPath());
          exchange
              .getResponseHeaders()
              .set(
                  "Content-Type",
                  file.toString().endsWith(".js") ? "text/javascript" : "text/html");
          exchange.sendResponseHeaders(200, Files.size(file));
          try (var body = exchange.getResponseBody()) {
            Files.copy(file, body);
          }
        });
    site.start();
    browser =
        Chromium.start(
            "",
            "--ignore-certificate-errors",
            "--use-fake-ui-for-media-stream",
            "--use-fake-device-for-media-stream",
            "--force-webrtc-ip-handling-policy=disable_non_proxied_udp");
    browser.get("http://127.0.0.1:" + site.getAddress().getPort() + "/phones.html");
  }

  @AfterEach
  void close() {
    browser.quit();
    site.stop(0);
  }

  @Test
  void browsersRegisterCallAreCalledAndHangUp() throws Exception {
    Pki pki = new Pki(folder.resolve("pki")).issue("edge", "IP:127.0.0.1");
    int plain = Loopback.freePort();
    int secure = Loopback.freePort();
    try (var registrar = Registrar.start(folder);
        var proxy =
            Sipweir.run(
                folder,
                Loopback.freePort(),
                "udp:127.0.0.1:" + registrar.port(),
                "--listen=ws:127.0.0.1:" + plain,
                "--listen=wss:127.0.0.1:" + secure,
                "--tls-certificate=" + pki.certificate("edge"),
                "--tls-key=" + pki.key("edge"))) {
      String join =
          "join('%s', '%s://127.0.0.1:%d', '"
              + Registrar.DOMAIN
              + "', '"
              + Registrar.PASSWORD
              + "')";
      step(join.formatted("alice", "ws", plain), "alice registered");
      step(join.formatted("bob", "wss", secure), "bob registered");

      step("phones.alice.call('sip:bob@example.test')", "alice talks", "bob talks");
      step("phones.bob.hold()", "bob holds");
      step("phones.bob.hangup()", "alice hung up", "bob hung up");
      step("phones.bob.call('sip:alice@example.test')", "alice talks", "bob talks");
      step("phones.bob.hangup()", "alice hung up", "bob hung up");
      assertThat(proxy.output()).doesNotContain("bug");
    }
  }

  private void step(String script, String... outcomes) {
    browser.executeScript("seen.length = 0; " + script + ".catch(note)");
    eventually(
        () ->
            assertThat((List<?>) browser.executeScript("return seen.toSorted()"))
                .isEqualTo(List.of(outcomes)));
  }

  private void run(String... command) throws Exception {
    try (var child = new Child(new ProcessBuilder(command).directory(folder.toFile()))) {
      assertThat(child.exitStatus()).as(child::output).isZero();
    }
  }
}
