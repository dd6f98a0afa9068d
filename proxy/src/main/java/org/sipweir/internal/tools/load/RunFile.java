package org.sipweir.internal.tools.load;

import com.fasterxml.jackson.annotation.JsonSetter;
import com.fasterxml.jackson.annotation.Nulls;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A run as JSON. Findings are written for other programs, and worked out afresh on reading. */
final class RunFile {
  private static final String FORMAT = "sipweir-load";
  private static final int VERSION = 1;

  private static final ObjectMapper JSON =
      JsonMapper.builder()
          .propertyNamingStrategy(PropertyNamingStrategies.SNAKE_CASE)
          .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
          .enable(DeserializationFeature.FAIL_ON_MISSING_CREATOR_PROPERTIES)
          .defaultSetterInfo(JsonSetter.Value.construct(Nulls.FAIL, Nulls.FAIL))
          .withConfigOverride(
              Integer.class,
              delay -> delay.setSetterInfo(JsonSetter.Value.forValueNulls(Nulls.SET)))
          .build();

  private RunFile() {}

  static String format(Run run) {
    ObjectNode root = JSON.createObjectNode().put("format", FORMAT).put("version", VERSION);
    root.setAll(JSON.<ObjectNode>valueToTree(run));
    root.set("findings", JSON.valueToTree(Findings.of(run)));
    return root.toPrettyString() + "\n";
  }

  static Run read(Path file) throws IOException {
    if (!Files.isRegularFile(file)) {
      throw new IOException("there is no file " + file);
    }
    try {
      JsonNode root = JSON.readTree(Files.readAllBytes(file));
      if (!root.path("format").asText().equals(FORMAT)) {
        throw new IOException(file + " is not a run saved by sipweir load");
      }
      if (root.path("version").asInt() != VERSION) {
        throw new IOException(
            file + " has version " + root.get("version") + ", and this sipweir reads " + VERSION);
      }
      allowMissing(root, "voice_extension");
      root.path("points").forEach(point -> allowMissing(point, "voice"));
      Run run = JSON.treeToValue(root, Run.class);
      if (run.points().isEmpty()) {
        throw new IOException(file + " has no points");
      }
      return run;
    } catch (JsonProcessingException damage) {
      String cause = damage.getOriginalMessage().lines().findFirst().orElse("");
      throw new IOException(file + " is not a whole saved run: " + cause, damage);
    }
  }

  /** Any other key that is missing means damage. */
  private static void allowMissing(JsonNode node, String key) {
    if (node instanceof ObjectNode object && !object.has(key)) {
      object.putNull(key);
    }
  }
}
