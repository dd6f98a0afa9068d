package org.sipweir.internal.operate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sipweir.internal.peers.Patience.eventually;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.logging.LogType;
import org.sipweir.internal.peers.Child;
import org.sipweir.internal.peers.Chromium;
import org.sipweir.internal.peers.Loopback;
import org.sipweir.internal.peers.Registrar;

/** The status page in headless Chromium. It leaves its screenshots in target/. */
class StatusPageIT {
  @TempDir Path folder;
  private ChromeDriver browser;

  @BeforeEach
  void openTheBrowser() {
    // A name for loopback that makes the page ask for a token.
    browser = Chromium.start("MAP sipweir.test 127.0.0.1, ");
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
    try (Child server = Instance.slowServer(folder, serverPort);
        Instance sipweir = Instance.start(folder)) {
      browser.get("http://127.0.0.1:" + sipweir.adminPort() + "/");
      eventually(() -> assertThat(text("#summary")).as(server::output).startsWith("All is well"));
      assertThat(text("#backends")).contains(backend, "normal");
      screenshot("status-idle.png");

      try (Child callers = callers(sipPort, 400)) {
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

  @Test
  void aTrunkThatIsLockedOutIsExplainedOnThePageAndOnceInTheLog() throws Exception {
    int sipPort = Loopback.freePort();
    try (var registrar = Registrar.start(folder)) {
      Instance.configure(folder, sipPort, registrar.port(), "trunk: 127.0.0.1");
      try (Instance sipweir = Instance.start(folder);
          Child trunk = callers(sipPort, 10)) {
        browser.get("http://127.0.0.1:" + sipweir.adminPort() + "/");
        eventually(
            () ->
                assertThat(text("#advice"))
                    .as(trunk::output)
                    .contains("match_header = X-AUTH-IP: 127.0.0.1"));
        assertThat(text("#summary")).contains("turns a trunk's calls away");
        assertThat(sipweir.process().output()).containsOnlyOnce("match_header");
        screenshot("status-advice.png");
      }
    }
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

  private Child callers(int sipPort, int rate) throws IOException {
    String command =
        "sipp -sf bench/rig/caller.xml -i 127.0.0.1 -ci 127.0.0.1 -mi 127.0.0.1 -p %d -r %d"
            + " -m 100000 -l 100000 -d 500 -default_behaviors none -nostdin 127.0.0.1:%d";
    return new Child(
        new ProcessBuilder(command.formatted(Loopback.freePort(), rate, sipPort).split(" "))
            .directory(Instance.ROOT.toFile()));
  }

  private String text(String selector) {
    return browser.findElement(By.cssSelector(selector)).getText();
  }

  private void screenshot(String name) throws IOException {
    Files.write(Path.of("target", name), browser.getScreenshotAs(OutputType.BYTES));
  }
}
