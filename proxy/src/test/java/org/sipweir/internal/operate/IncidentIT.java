package org.sipweir.internal.operate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sipweir.internal.peers.Patience.eventually;

import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.chrome.ChromeDriver;
import org.sipweir.internal.net.socket.Wire;
import org.sipweir.internal.net.tls.Pki;
import org.sipweir.internal.peers.Child;
import org.sipweir.internal.peers.Chromium;
import org.sipweir.internal.peers.Loopback;
import org.sipweir.internal.peers.Registrar;

/** Incidents from start to end, with the commands that the manual gives and a real server. */
class IncidentIT {
  private static final String FLOODER = "127.0.0.66";
  private static final String HOSTILE = "<img src=x onerror=alert(1)>";

  @TempDir Path folder;
  private int sipPort;
  private int serverPort;

  /** Writes the file, with an admin port that the commands can find in it. */
  private void configure(String more) throws IOException {
    sipPort = Loopback.freePort();
    serverPort = serverPort == 0 ? Loopback.freePort() : serverPort;
    Instance.configure(folder, sipPort, serverPort, more);
    Path file = folder.resolve("sipweir.yaml");
    Files.writeString(
        file, Files.readString(file).replace("127.0.0.1:0", "127.0.0.1:" + Loopback.freePort()));
  }

  private Child start(String command) throws IOException {
    return Instance.command(folder, (command + " --config sipweir.yaml").split(" "));
  }

  private String sipweir(String command) throws Exception {
    try (Child child = start(command)) {
      assertThat(child.exitStatus()).as(child::output).isZero();
      return child.output();
    }
  }

  private Child flood() throws IOException {
    Path scenario = folder.resolve("flood.xml");
    String caller = Files.readString(Instance.ROOT.resolve("bench/rig/caller.xml"));
    Files.writeString(scenario, caller.replace("From: ", "From: \"" + HOSTILE + "\" "));
    String command =
        "sipp -sf %s -i %s -ci 127.0.0.1 -mi 127.0.0.1 -p %d -r 400 -m 60000 -l 60000 -d 500 -nr -default_behaviors none -nostdin 127.0.0.1:%d";
    return new Child(command.formatted(scenario, FLOODER, Loopback.freePort(), sipPort).split(" "));
  }

  /** Has 200 phones register, each from its own address, and returns how many were accepted. */
  private int phonesRegister() throws IOException {
    int accepted = 0;
    for (int phone = 1; phone <= 200; phone++) {
      try (DatagramSocket socket = Wire.udp("127.0.1." + phone)) {
        String request =
            Wire.options(UUID.randomUUID().toString(), 1, "")
                .replace("OPTIONS", "REGISTER")
                .replace("/TCP", "/UDP");
        Wire.send(socket, new InetSocketAddress("127.0.0.1", sipPort), request);
        accepted += Wire.text(Wire.receive(socket)).matches("(?s)SIP/2.0 50.*") ? 0 : 1;
      }
    }
    return accepted;
  }

  @Test
  void aFloodAmongTwoHundredPhonesIsFoundStoppedAndExplained() throws Exception {
    configure("refusal-log: refusals.jsonl");
    try (Child server = Instance.slowServer(folder, serverPort);
        Instance proxy = Instance.start(folder)) {
      assertThat(phonesRegister()).as(server::output).isEqualTo(200);
      try (Child flood = flood()) {
        eventually(
            () ->
                assertThat(sipweir("top"))
                    .as(flood::output)
                    .contains("is overloaded", "Its queue limits it")
                    .containsPattern("SOURCE .*\n" + FLOODER + " +- +[1-9]\\d\\d +\\d+ +[1-9]"));
        assertThat(sipweir("ban " + FLOODER + " --for 1h"))
            .startsWith(FLOODER + "/32 is banned until 20");
        eventually(
            () ->
                assertThat(sipweir("top"))
                    .contains("only bans and", "Nothing limits it", FLOODER + " (banned)"));
        assertThat(phonesRegister()).isEqualTo(200);
        eventually(
            () ->
                assertThat(proxy.admin().json("/api/v1/status").at("/backends/0/calls").asInt())
                    .isZero());
      }
      assertThat(sipweir("reload --json")).isEqualToIgnoringWhitespace("{\"reloaded\":true}");
      assertThat(sipweir("ban")).contains(FLOODER + "/32");
    }
    List<String> lines = Files.readAllLines(folder.resolve("refusals.jsonl"));
    assertThat(lines).allMatch(line -> line.contains("\"source\":\"" + FLOODER + "\""));
    assertThat(lines.get(0))
        .containsPattern("\"reason\":\"(overload|fair_share)\",\"backend\":\"udp:");
    assertThat(lines.get(lines.size() - 1)).contains("\"reason\":\"banned\"");

    try (Instance restarted = Instance.start(folder)) {
      assertThat(sipweir("unban " + FLOODER))
          .as(restarted.process()::output)
          .contains("no longer banned");
      try (Child again = start("unban " + FLOODER)) {
        assertThat(again.exitStatus()).isEqualTo(2);
        assertThat(again.output()).contains("there is no ban of exactly");
      }
    }
  }

  @Test
  void thePageBansAndDrainsAtAPhonesWidthAndShowsWhatCallersTypedAsText() throws Exception {
    configure("source: 127.0.0.64/26,name=carrier-a");
    ChromeDriver browser = Chromium.start("");
    try (Child server = Instance.slowServer(folder, serverPort);
        Instance proxy = Instance.start(folder);
        Child flood = flood()) {
      browser.get("http://127.0.0.1:" + proxy.adminPort() + "/");
      eventually(
          () ->
              assertThat(text(browser, "#why")).as(server::output).contains("Its queue limits it"));
      eventually(() -> assertThat(text(browser, "#refusals")).as(flood::output).contains(HOSTILE));
      assertThat(browser.findElements(By.tagName("img"))).isEmpty();
      assertThat(proxy.admin().get("/metrics").body())
          .containsPattern("sipweir_source_admitted_total\\{source=\"carrier-a\"} [1-9]")
          .doesNotContain(FLOODER);

      browser.executeCdpCommand(
          "Emulation.setDeviceMetricsOverride",
          Map.of("width", 390, "height", 1500, "deviceScaleFactor", 1, "mobile", true));
      eventually(
          () ->
              assertThat(browser.executeScript("return document.documentElement.scrollWidth"))
                  .isEqualTo(390L));
      Files.write(Path.of("target/status-phone.png"), browser.getScreenshotAs(OutputType.BYTES));
      eventually(() -> browser.findElement(By.cssSelector("#sources button")).click());
      browser.findElement(By.id("admin-token")).sendKeys("not-the-token-at-all\n");
      eventually(() -> assertThat(text(browser, "#failure")).contains("needs the admin token"));
      Files.write(
          Path.of("target/status-phone-ban.png"), browser.getScreenshotAs(OutputType.BYTES));
      browser.findElement(By.id("admin-token")).clear();
      browser.findElement(By.id("admin-token")).sendKeys(Instance.TOKEN + "\n");
      eventually(() -> assertThat(text(browser, "#bans")).contains(FLOODER + "/32"));

      eventually(() -> browser.findElement(By.cssSelector("#why button")).click());
      browser.findElement(By.id("confirm")).click();
      eventually(() -> assertThat(text(browser, "#why")).contains("It is drained", "Resume"));
    } finally {
      browser.quit();
    }
  }

  private static String text(ChromeDriver browser, String selector) {
    return browser.findElement(By.cssSelector(selector)).getText();
  }

  @Test
  void aDrainWaitsForTheLastCallAndCountsDown() throws Exception {
    configure("");
    try (var caller = new Agent(sipPort);
        var server = new Agent(sipPort)) {
      Path file = folder.resolve("sipweir.yaml");
      Files.writeString(
          file, Files.readString(file).replace(":" + serverPort, ":" + server.port()));
      String backend = "udp:127.0.0.1:" + server.port();
      try (Instance proxy = Instance.start(folder)) {
        List<Agent.Dialog> calls = new ArrayList<>();
        for (int i = 0; i < 2; i++) {
          String callId = caller.invite();
          server.answer(callId);
          calls.add(caller.confirm(callId));
        }
        try (Child drain = start("drain " + backend + " --wait")) {
          for (Agent.Dialog call : calls) {
            drain.await("calls in progress: " + (2 - calls.indexOf(call)));
            caller.hangUp(call, server);
          }
          assertThat(drain.exitStatus()).as(proxy.process()::output).isZero();
          assertThat(drain.output()).hasLineCount(3).endsWith("no call is left.\n");
        }
        caller.await("SIP/2.0 503", caller.invite());
        assertThat(sipweir("resume " + backend + " --json")).contains("\"draining\":false");
        server.answer(caller.invite());
      }
    }
  }

  @Test
  void sngrepReadsTheTraceOfATlsCallThatWasSwitchedOnForOneUser() throws Exception {
    Pki pki = new Pki(folder.resolve("pki")).issue("edge", "IP:127.0.0.1");
    int hepPort = Loopback.freePort();
    int tlsPort = Loopback.freePort();
    Path dump = folder.resolve("dump.pcap");
    try (var registrar = Registrar.start(folder)) {
      serverPort = registrar.port();
      configure("hep: udp:127.0.0.1:" + hepPort + "\ntrace: off");
      try (Child sngrep =
              new Child("sngrep", "-FNq", "-L", "udp:127.0.0.1:" + hepPort, "-O", dump.toString());
          Instance proxy =
              Instance.start(
                  folder,
                  "--listen=tls:127.0.0.1:" + tlsPort,
                  "--tls-certificate=" + pki.certificate("edge"),
                  "--tls-key=" + pki.key("edge"));
          Socket phone =
              pki.peer("edge", pki).getSocketFactory().createSocket("127.0.0.1", tlsPort)) {
        register(phone, "before", "carol");
        assertThat(sipweir("trace on --user carol"))
            .as(proxy.process()::output)
            .contains("gets the calls of carol");
        register(phone, "another", "dave");
        register(phone, "wanted", "carol");
        eventually(
            () ->
                assertThat(dump)
                    .content(StandardCharsets.ISO_8859_1)
                    .as(sngrep::output)
                    .contains("SIP/2.0 401", "Call-ID: wanted"));
        assertThat(dump)
            .content(StandardCharsets.ISO_8859_1)
            .doesNotContain("Call-ID: before", "Call-ID: another");
      }
    }
  }

  private static void register(Socket phone, String callId, String user) throws IOException {
    Wire.write(
        phone,
        Wire.options(callId, 1, "")
            .replace("OPTIONS", "REGISTER")
            .replace("sip:test@", "sip:" + user + "@"));
    assertThat(Wire.readHead(phone)).startsWith("SIP/2.0 401");
  }
}
