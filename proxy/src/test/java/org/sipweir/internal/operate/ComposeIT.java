package org.sipweir.internal.operate;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.sipweir.internal.peers.Patience.eventually;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.sipweir.internal.peers.Child;
import org.sipweir.internal.peers.Http;

/** All that can be tested of docker-compose.yml and grafana/ without Docker and Grafana. */
class ComposeIT {
  private static final Path GRAFANA = Instance.ROOT.resolve("grafana");

  @Test
  void everyServiceIsPinnedCheckedAndOnLoopbackAndGrafanaFindsItsFiles() throws Exception {
    JsonNode services = LocalCompose.config().path("services");
    String dockerfile = Files.readString(Instance.ROOT.resolve("Dockerfile"));

    assertThat(dockerfile.lines().filter(line -> line.startsWith("FROM")))
        .allMatch(line -> line.matches("FROM \\S+:\\d+\\.\\d+\\S* AS \\w+"));
    for (JsonNode service : services) {
      assertThat(service.at("/healthcheck/test")).isNotEmpty();
      assertThat(service.path("ports")).allMatch(port -> port.asText().startsWith("127.0.0.1:"));
      if (service.has("image")) {
        assertThat(service.path("image").asText()).matches(".*:v?\\d+\\.\\d+\\.\\d+");
      } else {
        String stage = service.at("/build/target").asText();
        assertThat(dockerfile).containsPattern(" AS " + stage + "\n(?:(?!FROM).*\n)*USER [1-9]");
      }
    }

    JsonNode grafana = services.path("grafana");
    String dashboards =
        yaml("provisioning/dashboards/sipweir.yml").at("/providers/0/options/path").asText();
    assertThat(grafana.path("volumes"))
        .extracting(JsonNode::asText)
        .contains(GRAFANA.resolve("dashboards") + ":" + dashboards + ":ro");
    assertThat(grafana.at("/environment/GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH").asText())
        .isEqualTo(dashboards + "/sipweir.json");
    assertThat(
            yaml("provisioning/datasources/prometheus.yml")
                .at("/datasources/0/jsonData/timeInterval"))
        .isEqualTo(yaml("prometheus.yml").at("/global/scrape_interval"));
  }

  @Test
  void theAlertsFireWhenTheyShouldAndSayWhatToDo() throws Exception {
    try (Child promtool = new Child("promtool", "test", "rules", GRAFANA + "/rules.test.yml")) {
      assertThat(promtool.exitStatus()).as(promtool::output).isZero();
    }
    List<JsonNode> alerts = yaml("rules.yml").findParents("alert");
    assertThat(alerts).allMatch(alert -> alert.path("annotations").has("action"));
    assertThat(yaml("rules.test.yml").findValuesAsText("alertname"))
        .containsAll(alerts.stream().map(alert -> alert.path("alert").asText()).toList());
  }

  @Test
  void underLoadARealPrometheusHasANumberForEveryPanelAndRule(@TempDir Path folder)
      throws Exception {
    try (LocalCompose compose = new LocalCompose(folder);
        Agent phone = new Agent(compose.port("5060"))) {
      for (String service : List.of("prometheus", "server", "sipweir", "load")) {
        compose.up(service);
      }
      Http prometheus = new Http(compose.port("9090"));

      for (String query : queries()) {
        eventually(
            () -> {
              phone.begin("REGISTER"); // the demo's load has only calls
              assertThat(values(prometheus, query)).as(query).anyMatch(Double::isFinite);
            });
      }
      for (String flow :
          List.of("sipweir_refused_total", "sipweir_sessions_total{outcome='succeeded'}")) {
        eventually(() -> assertThat(values(prometheus, flow)).as(flow).anyMatch(n -> n > 100));
      }
      assertThat(prometheus.json("/api/v1/rules").findValuesAsText("health")).containsOnly("ok");
    }
  }

  /** Each query as Grafana would send it, each recorded figure, and what each alert compares. */
  private static List<String> queries() throws Exception {
    JsonNode dashboard =
        new ObjectMapper().readTree(GRAFANA.resolve("dashboards/sipweir.json").toFile());
    List<String> queries = new ArrayList<>(dashboard.findValuesAsText("expr"));
    for (String variable : dashboard.path("templating").findValuesAsText("query")) {
      if (variable.startsWith("label_values")) {
        queries.add(variable.replaceAll("label_values\\((.*), (\\w+)\\)", "count by ($2) ($1)"));
      }
    }
    queries.addAll(yaml("rules.yml").findValuesAsText("record"));
    for (JsonNode alert : yaml("rules.yml").findParents("alert")) {
      queries.add(alert.path("expr").asText().replaceFirst(" (<|>|==) [0-9.]+$", ""));
    }
    assertThat(queries).hasSizeGreaterThan(50);
    return queries.stream()
        .map(query -> query.replaceAll("\\$(instance|backend)", ".+"))
        .map(query -> query.replace("$__rate_interval", "1m"))
        .toList();
  }

  private static List<Double> values(Http prometheus, String query) throws Exception {
    JsonNode answer = prometheus.json("/api/v1/query?query=" + URLEncoder.encode(query, UTF_8));
    assertThat(answer.path("status").asText()).as(answer::toString).isEqualTo("success");
    return answer.findValues("value").stream()
        .map(sample -> Double.valueOf(sample.get(1).asText().replace("Inf", "Infinity")))
        .toList();
  }

  private static JsonNode yaml(String file) throws Exception {
    return new YAMLMapper().readTree(GRAFANA.resolve(file).toFile());
  }
}
