package org.sipweir.internal.operate;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.sipweir.internal.peers.Child;
import org.sipweir.internal.peers.Loopback;
import org.sipweir.internal.peers.Patience;

/**
 * Runs the Compose file's services as local processes. Their commands, mounted files and health
 * checks are used as they stand, except that every address becomes a free port on loopback and
 * every path inside a container moves into a folder.
 */
final class LocalCompose implements AutoCloseable {
  private static final Pattern ADDRESS =
      Pattern.compile("\\b(?:sipweir|server|load|0\\.0\\.0\\.0|127\\.0\\.0\\.1):(\\d{4})\\b");
  private static final Pattern PATH =
      Pattern.compile("(?<=^|[ =])/(?:etc|run/secrets|tmp|prometheus)\\b");

  /** What the images' entry points run. */
  private static final Map<String, String> ENTRY_POINTS =
      Map.of(
          "sipweir", Instance.ROOT.resolve("bin/sipweir").toString(), "prometheus", "prometheus");

  private final Path folder;
  private final JsonNode compose;
  private final Map<String, Integer> ports = new HashMap<>();
  private final List<Child> processes = new ArrayList<>();

  LocalCompose(Path folder) throws IOException, InterruptedException {
    this.folder = folder;
    this.compose = config();
    Files.createDirectory(folder.resolve("tmp"));
  }

  /** The file as {@code docker-compose config} understands it, with short load steps. */
  static JsonNode config() throws IOException, InterruptedException {
    ProcessBuilder builder = new ProcessBuilder("docker-compose", "config");
    builder.environment().putAll(Map.of("STEP_SECONDS", "1", "ROUNDS", "30"));
    try (Child config = new Child(builder.directory(Instance.ROOT.toFile()))) {
      assertThat(config.exitStatus()).as(config::output).isZero();
      return new YAMLMapper().readTree(config.output());
    }
  }

  /** Starts a service and waits until its health check passes. */
  void up(String name) throws IOException {
    JsonNode service = compose.path("services").path(name);
    for (JsonNode volume : service.path("volumes")) {
      String[] parts = volume.asText().split(":");
      mount(Path.of(parts[0]), parts[1]);
    }
    for (JsonNode secret : service.path("secrets")) {
      String id = secret.path("source").asText();
      mount(Path.of(compose.path("secrets").path(id).path("file").asText()), "/run/secrets/" + id);
    }
    List<String> command = localise(service.path("command"));
    if (ENTRY_POINTS.containsKey(name)) {
      command.add(0, ENTRY_POINTS.get(name));
    }
    Child process = launch(command, service);
    processes.add(process);
    List<String> check = localise(service.at("/healthcheck/test"));
    Patience.eventually(
        () -> {
          try (Child health = launch(check.subList(1, check.size()), service)) {
            assertThat(health.exitStatus()).as(() -> health.output() + process.output()).isZero();
          }
        });
  }

  /** The local port that stands for one in the Compose file. */
  int port(String original) throws IOException {
    if (!ports.containsKey(original)) {
      ports.put(original, Loopback.freePort());
    }
    return ports.get(original);
  }

  private Child launch(List<String> command, JsonNode service) throws IOException {
    ProcessBuilder builder = new ProcessBuilder(command).directory(folder.toFile());
    Map<String, String> environment = builder.environment();
    environment.putAll(Map.of("XDG_STATE_HOME", folder.toString(), "no_proxy", "127.0.0.1"));
    service
        .path("environment")
        .forEachEntry((variable, value) -> environment.put(variable, value.asText()));
    return new Child(builder);
  }

  private void mount(Path source, String target) throws IOException {
    Path copy = Path.of(folder + target);
    Files.createDirectories(copy.getParent());
    Files.writeString(copy, localise(Files.readString(source)));
  }

  private List<String> localise(JsonNode words) throws IOException {
    List<String> local = new ArrayList<>();
    for (JsonNode word : words) {
      local.add(localise(word.asText()));
    }
    return local;
  }

  private String localise(String text) throws IOException {
    for (var address : ADDRESS.matcher(text).results().toList()) {
      port(address.group(1));
    }
    String onLoopback =
        ADDRESS.matcher(text).replaceAll(address -> "127.0.0.1:" + ports.get(address.group(1)));
    return PATH.matcher(onLoopback).replaceAll(folder + "$0");
  }

  @Override
  public void close() {
    processes.forEach(Child::close);
  }
}
