package org.sipweir.internal.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.operate.config.ConfigurationException;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code sipweir trace}. */
@Command(
    name = "trace",
    description = "Starts or stops the copies for the HEP collector, or shows what it gets.")
final class TraceCommand extends AdminCommand {
  private enum Switch {
    ON,
    OFF
  }

  @Parameters(arity = "0..1", paramLabel = "on|off", description = "With neither, nothing changes.")
  private @Nullable Switch wanted;

  @Option(
      names = "--source",
      paramLabel = "RANGE",
      description = "Only the calls of these addresses. Repeats.")
  private List<String> sources = new ArrayList<>();

  @Option(
      names = "--user",
      paramLabel = "USER",
      description = "Only the calls from or to these users. Repeats.")
  private List<String> users = new ArrayList<>();

  @Override
  int run() throws IOException, ConfigurationException {
    String query =
        Stream.concat(
                sources.stream().map(range -> "source=" + AdminClient.encode(range)),
                users.stream().map(user -> "user=" + AdminClient.encode(user)))
            .collect(Collectors.joining("&"));
    if (wanted != Switch.ON && !query.isEmpty()) {
      throw new ConfigurationException("--source and --user go with 'trace on'");
    }
    JsonNode trace =
        client.json(
            wanted == null ? "GET" : wanted == Switch.ON ? "PUT" : "DELETE",
            "trace?" + query,
            "tracing");
    List<String> only = new ArrayList<>();
    trace.path("sources").forEach(range -> only.add(range.asText()));
    trace.path("users").forEach(user -> only.add(user.asText()));
    String what = only.isEmpty() ? "all calls" : "the calls of " + String.join(", ", only);
    print(
        trace,
        trace.path("tracing").asBoolean()
            ? trace.path("collector").asText() + " gets " + what + "."
            : "Nothing is traced.");
    return ExitCode.OK;
  }
}
