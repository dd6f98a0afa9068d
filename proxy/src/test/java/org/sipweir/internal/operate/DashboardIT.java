package org.sipweir.internal.operate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.sipweir.internal.peers.Child;

class DashboardIT {
  private static final Path SCHEMA = Instance.ROOT.resolve("grafana/schema");

  private final ObjectNode dashboard;
  private final JsonNode panels;

  DashboardIT() throws IOException {
    Path file = Instance.ROOT.resolve("grafana/dashboards/sipweir.json");
    dashboard = (ObjectNode) new ObjectMapper().readTree(file.toFile());
    panels = dashboard.remove("panels");
  }

  @Test
  void everyPanelHasAnIdOfItsOwnADescriptionAndAUnit() {
    assertThat(panels).extracting(panel -> panel.path("id")).doesNotHaveDuplicates();
    assertThat(panels)
        .filteredOn(panel -> !panel.path("type").asText().equals("row"))
        .isNotEmpty()
        .allMatch(
            panel -> panel.has("description") && panel.at("/fieldConfig/defaults").has("unit"));
  }

  @Test
  void itFitsTheSchemaOfTheGrafanaThatComposeRuns(@TempDir Path folder) throws Exception {
    try (Child which = new Child("sh", "-c", "command -v npm")) {
      assumeTrue(
          which.exitStatus() == 0, "Grafana's schema comes from npm, which is not installed");
    }
    for (String file : List.of("package.json", "types.ts")) {
      Files.copy(SCHEMA.resolve(file), folder.resolve(file));
    }
    JsonNode needs = new ObjectMapper().readTree(SCHEMA.resolve("package.json").toFile());
    assertThat(Instance.ROOT.resolve("docker-compose.yml"))
        .content()
        .contains("grafana/grafana:" + needs.path("dependencies").path("@grafana/schema").asText());

    StringBuilder source = new StringBuilder("import type { Schema } from './types';\n");
    source.append(constant("dashboard", dashboard));
    panels.forEach(panel -> source.append(constant(panel.path("type").asText(), panel)));
    // The compiler fails if it finds no error here, which shows that the check has teeth.
    for (String wrong : List.of("showPoints: 'nevr'", "lineWidht: 2")) {
      String defaults = "({custom: {" + wrong + "}}) satisfies Schema['timeseries']";
      source.append("// @ts-expect-error\n" + defaults + "['fieldConfig']['defaults'];\n");
    }
    Files.writeString(folder.resolve("dashboard.ts"), source);

    run(folder, "npm install --prefer-offline --ignore-scripts --no-audit --no-fund");
    run(
        folder,
        "node_modules/.bin/tsc --noEmit --strict --skipLibCheck --target es2020 --lib es2020"
            + " --moduleResolution node dashboard.ts");
  }

  private static String constant(String type, JsonNode value) {
    return "(" + value + ") satisfies Schema['" + type + "'];\n";
  }

  private static void run(Path folder, String command) throws Exception {
    try (Child child =
        new Child(new ProcessBuilder("sh", "-c", command).directory(folder.toFile()))) {
      assertThat(child.exitStatus()).as(child::output).isZero();
    }
  }
}
