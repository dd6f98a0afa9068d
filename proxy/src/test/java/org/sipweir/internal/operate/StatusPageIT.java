package org.sipweir.internal.operate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sipweir.internal.peers.Patience.eventually;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.logging.LogType;
import org.sipweir.internal.peers.Child;
import org.sipweir.internal.peers.Loopback;

/** The status page in headless Chromium. It leaves its screenshots in target/. */
class StatusPageIT {
  @TempDir Path folder;
  private ChromeDriver browser;

  @BeforeEach
  void openTheBrowser() {
    ChromeOptions options =
        new ChromeOptions()
            .setBinary(onPath("chromium"))
            .addArguments(
                "--headless",
                "--window-size=1280,1000",
                "--disable-gpu",
                "--disable-quic",
                "--disable-dev-shm-usage",
                "--disable-background-networking",
                "--disable-component-update",
                "--no-proxy-server",
                // A name for loopback that makes the page ask for a token; no other name resolves.
                "--host-resolver-rules=MAP sipweir.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1");
    if (System.getProperty("user.name").equals("root")) {
      options.addArguments("--no-sandbox"); // Chromium does not start as root otherwise
    }
    browser =
        new ChromeDriver(
            new ChromeDriverService.Builder().usingDriverExecutable(onPath("chromedriver")).build(),
            options);
  }

  @AfterEach
  void closeTheBrowser() {
    browser.quit();
  }

  @Test
  void thePageFollowsAProxyFromIdleThroughOverloadToItsEnd() throws Exception {
    int sipPort = Loopback.freePort();
    int serverPort = Loopback.freePort();
    String backend = "udp:127.0.0.1:" + serverPort;
    Instance.configure(folder, sipPort, serverPort, "");
    try (Child server = Loopback.awaitSip(slowServer(serverPort), serverPort);
        Instance sipweir = Instance.start(folder)) {
      browser.get("http://127.0.0.1:" + sipweir.adminPort() + "/");
      eventually(() -> assertThat(text("#summary")).as(server::output).startsWith("All is well"));
      assertThat(text("#backends")).contains(backend, "normal");
      screenshot("status-idle.png");

      try (Child callers = callers(sipPort)) {
        eventually(
            () ->
                assertThat(text("#summary"))
                    .as(callers::output)
                    .contains(backend + " is overloaded", "heaviest source is 127.0.0.1"));
        eventually(
            () -> assertThat(text("#traffic .u-legend")).containsPattern("Refused\\W*[1-9]"));
        eventually(
            () -> assertThat(text("#backlog .u-legend")).containsPattern("Backlog\\W*[1-9]"));
        eventually(() -> assertThat(text("#events")).containsPattern(backend + ".* overloaded"));
        screenshot("status-overloaded.png");
        assertThat(browser.manage().logs().get(LogType.BROWSER)).isEmpty();
        theTerminalShowsTheSame(sipweir, backend);
      }

      browser.get("http://sipweir.test:" + sipweir.adminPort() + "/");
      eventually(() -> assertThat(text("#summary")).contains("needs a token"));
      browser.findElement(By.id("token")).sendKeys(Instance.TOKEN, Keys.ENTER);
      eventually(() -> assertThat(text("#backends")).contains(backend));
    }
    eventually(() -> assertThat(text("#summary")).startsWith("No status from sipweir"));
  }

  private void theTerminalShowsTheSame(Instance sipweir, String backend) throws Exception {
    try (Child status =
        Instance.command(folder, "status", "--admin", "127.0.0.1:" + sipweir.adminPort())) {
      assertThat(status.exitStatus()).as(status::output).isZero();
      assertThat(status.output())
          .containsPattern("(?m)^" + backend + " +\\w+ +\\w+ +\\d+ ")
          .containsPattern("SOURCE.*\n127.0.0.1 +\\d+")
          .contains("is listening on");
    }
  }

  private Child slowServer(int port) throws IOException {
    String config =
        Files.readString(Instance.ROOT.resolve("compose/server.cfg")).replaceAll(".*\"ctl.*", "");
    Path file = Files.writeString(folder.resolve("server.cfg"), config);
    return new Child(
        "kamailio", "-DD", "-E", "-Y", folder + "", "-f", file + "", "-l", "udp:127.0.0.1:" + port);
  }

  private Child callers(int sipPort) throws IOException {
    String command =
        "sipp -sf bench/rig/caller.xml -i 127.0.0.1 -ci 127.0.0.1 -mi 127.0.0.1 -p %d -r 400"
            + " -m 100000 -l 100000 -d 500 -default_behaviors none -nostdin 127.0.0.1:%d";
    return new Child(
        new ProcessBuilder(command.formatted(Loopback.freePort(), sipPort).split(" "))
            .directory(Instance.ROOT.toFile()));
  }

  private String text(String selector) {
    return browser.findElement(By.cssSelector(selector)).getText();
  }

  private void screenshot(String name) throws IOException {
    Files.write(Path.of("target", name), browser.getScreenshotAs(OutputType.BYTES));
  }

  private static File onPath(String program) {
    return Stream.of(System.getenv("PATH").split(File.pathSeparator))
        .map(directory -> new File(directory, program))
        .filter(File::canExecute)
        .findFirst()
        .orElseThrow(() -> new AssertionError(program + " is not installed"));
  }
}
