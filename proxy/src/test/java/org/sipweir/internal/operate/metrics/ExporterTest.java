package org.sipweir.internal.operate.metrics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.sipweir.internal.operate.metrics.FakeProxy.BACKEND;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.sipweir.control.Work;
import org.sipweir.internal.engine.telemetry.BackendTelemetry;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.peers.Child;

class ExporterTest {
  private static final String OF_BACKEND = "{backend=\"" + BACKEND + "\"";

  private final FakeProxy proxy = new FakeProxy();
  private final History history = new History(proxy.recorder, proxy.pool.status(), proxy.pass(0));
  private final Exporter exporter = new Exporter(proxy.recorder, history, proxy.read(), "1.2.3");
  private final BackendTelemetry backend = proxy.recorder.backend(BACKEND);

  @Test
  void promtoolFindsNothing(@TempDir Path folder) throws Exception {
    Path text = Files.write(folder.resolve("m"), exporter.scrape(proxy.read()).getBytes(UTF_8));
    try (Child promtool =
        new Child(
            new ProcessBuilder("promtool", "check", "metrics").redirectInput(text.toFile()))) {
      assertThat(promtool.exitStatus()).as(promtool::output).isZero();
    }
  }

  @Test
  void theManualListsExactlyTheFamiliesThatExistAtTheStart() throws Exception {
    Set<String> exported = matches("(?m)^# TYPE (sipweir_\\w+)", exporter.scrape(proxy.read()));
    String manual = Files.readString(Path.of("../docs/monitoring.md"));

    assertThat(exported).hasSameElementsAs(matches("`(sipweir_\\w+)", manual));
  }

  @Test
  void whatTheDashboardAndTheRulesUseExistsAtTheStart() throws Exception {
    String queries =
        Files.readString(Path.of("../grafana/dashboards/sipweir.json"))
            + Files.readString(Path.of("../grafana/rules.yml"));

    assertThat(matches("(?m)^(\\w+)", exporter.scrape(proxy.read())))
        .containsAll(matches("(?<![\\w:])((?:sipweir|jvm|process)_\\w+)", queries));
  }

  @Test
  void trafficChangesValuesButAddsNoSeries() {
    Set<String> atStart = scrape().keySet();
    proxy.admit(Work.CALL, 3);
    proxy.refuse(Work.REGISTER, 2);
    for (int status = 100; status < 700; status++) {
      backend.sessionRequestAnswered(status, status);
      backend.sessionRequestEnded(status);
    }
    backend.repeatAbsorbed();
    backend.byeEnded(408, 0);
    proxy.recorder.count(Counter.LIMIT_IDLE);
    proxy.recorder.count(Counter.MALFORMED_DROPPED);
    proxy.recorder.count(Counter.REQUEST_RECEIVED);

    assertThat(scrape())
        .containsOnlyKeys(atStart)
        .containsEntry("sipweir_admitted_total{class=\"call\"}", 3.0)
        .containsEntry("sipweir_refused_total{class=\"register\",reason=\"unavailable\"}", 2.0)
        .containsEntry("sipweir_backend_admitted_total" + OF_BACKEND + ",class=\"call\"}", 3.0)
        .containsEntry("sipweir_backend_failed_disconnects_total" + OF_BACKEND + "}", 1.0)
        .containsEntry(
            "sipweir_backend_resends_total{action=\"absorbed\",backend=\"" + BACKEND + "\"}", 1.0)
        .containsEntry("sipweir_limit_hits_total{limit=\"idle\"}", 1.0)
        .containsEntry("sipweir_incidents_total{kind=\"malformed_dropped\"}", 1.0)
        .containsEntry("sipweir_messages_received_total{kind=\"request\"}", 1.0);
  }

  @Test
  void theRatiosCountOurOwnRefusalsAndForgetAfterAMinute() {
    List.of(200, 200, 200, 486, 404, 408, 302, 302, 407).forEach(backend::sessionRequestEnded);
    proxy.refuse(Work.CALL, 2);
    List.of(401, 200, 200, 403).forEach(status -> backend.registrationEnded(status, 0));
    proxy.refuse(Work.REGISTER, 1);
    passSeconds(60);

    assertThat(scrape())
        .containsEntry("sipweir_ser_ratio", 3 / 8.0)
        .containsEntry("sipweir_seer_ratio", 4 / 8.0)
        .containsEntry("sipweir_isa_ratio", 3 / 10.0)
        .containsEntry("sipweir_ira_ratio", 2 / 4.0);
    passSeconds(1);
    assertThat(scrape().get("sipweir_ser_ratio")).isNaN();
  }

  @Test
  void setUpDelaysOfSuccessesAndFailuresAreKeptApart() {
    backend.sessionRequestAnswered(180, 200_000_000);
    backend.sessionRequestAnswered(200, 201_000_000);
    backend.sessionRequestAnswered(407, 1);
    backend.sessionRequestAnswered(408, 33_000_000_000L);

    String name = "sipweir_backend_session_request_delay_seconds_";
    assertThat(scrape())
        .containsEntry(name + "bucket" + OF_BACKEND + ",result=\"success\",le=\"0.15\"}", 0.0)
        .containsEntry(name + "bucket" + OF_BACKEND + ",result=\"success\",le=\"0.2\"}", 1.0)
        .containsEntry(name + "bucket" + OF_BACKEND + ",result=\"success\",le=\"0.25\"}", 2.0)
        .containsEntry(name + "sum" + OF_BACKEND + ",result=\"success\"}", 0.401)
        .containsEntry(name + "bucket" + OF_BACKEND + ",result=\"failure\",le=\"32.0\"}", 0.0)
        .containsEntry(name + "count" + OF_BACKEND + ",result=\"failure\"}", 1.0);
  }

  @Test
  void backendsThatComeAndGoLeaveNoSeriesAndTheTotalsKeepTheirCalls() {
    Set<String> atStart = scrape().keySet();
    for (int i = 0; i < 10; i++) {
      String name = "udp:192.0.2." + i + ":5060";
      proxy.pool.put(name, 1, 0, proxy.pass(0));
      proxy.recorder.backend(name).sessionRequestEnded(200);
      passSeconds(1);
      assertThat(scrape()).containsKey("sipweir_backend_up{backend=\"" + name + "\"}");
      proxy.pool.remove(name, proxy.pass(0));
    }
    passSeconds(1);

    assertThat(scrape())
        .containsOnlyKeys(atStart)
        .containsEntry("sipweir_sessions_total{outcome=\"succeeded\"}", 10.0);
    assertThat(history.backend("udp:192.0.2.9:5060")).isNull();
  }

  @Test
  void historyAndEventsAreBoundedAndAnEventIsOneLogLine() {
    passSeconds(400);
    for (int i = 0; i < 150; i++) {
      proxy.recorder.event("a", "line\r\nbreak " + i);
    }

    assertThat(history.proxy().seconds()).hasSize(300);
    assertThat(proxy.log).hasSize(150).startsWith("a: line??break 0");
    assertThat(proxy.recorder.events()).hasSize(100);
    assertThat(proxy.recorder.events().get(0).sentence()).endsWith("149");
  }

  private void passSeconds(int seconds) {
    for (int i = 0; i < seconds; i++) {
      long now = proxy.pass(1_000);
      history.sample(proxy.pool.status(), now);
    }
  }

  private Map<String, Double> scrape() {
    proxy.pass(500);
    return Pattern.compile("(?m)^(sipweir_.*) (\\S+)$")
        .matcher(exporter.scrape(proxy.read()))
        .results()
        .collect(Collectors.toMap(line -> line.group(1), line -> Double.valueOf(line.group(2))));
  }

  private static Set<String> matches(String regex, String text) {
    return Pattern.compile(regex)
        .matcher(text)
        .results()
        .map(match -> match.group(1))
        .collect(Collectors.toSet());
  }
}
