package org.sipweir.internal.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.operate.config.ConfigurationException;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code sipweir drain}. */
@Command(
    name = "drain",
    description =
        "Keeps new work from a backend, or with none named from all. Calls that are up go on.")
final class DrainCommand extends AdminCommand {
  private static final int POLL_MILLIS = 250;

  @Parameters(arity = "0..1", paramLabel = "BACKEND", description = "As sipweir status names it.")
  private @Nullable String backend;

  @Option(
      names = "--wait",
      description = "Returns when the last call has ended, and shows the count as it falls.")
  private boolean wait;

  /** The route of a verb that applies to one backend, or to the whole proxy. */
  static String route(@Nullable String backend, String verb) {
    return backend == null ? verb : "backends/" + AdminClient.encode(backend) + "/" + verb;
  }

  @Override
  int run() throws IOException, ConfigurationException, InterruptedException {
    client.send("POST", route(backend, "drain"));
    String name = backend == null ? "sipweir" : backend;
    int shown = -1;
    do {
      Thread.sleep(POLL_MILLIS); // first, as the status is a tick behind
      JsonNode status = client.get("status", "backends");
      int calls = 0;
      boolean draining = status.path("draining").asBoolean();
      for (JsonNode each : status.path("backends")) {
        if (backend == null || backend.equals(each.path("name").asText())) {
          calls += each.path("calls").asInt();
          draining = backend == null ? draining : each.path("draining").asBoolean();
        }
      }
      if (!draining) {
        return fail(
            name + " is no longer draining: it was resumed or removed, or sipweir restarted");
      }
      if (calls != shown) {
        print(
            object().put("backend", backend).put("draining", true).put("calls", calls),
            name
                + (calls == 0
                    ? " is drained: no call is left."
                    : " is draining; calls in progress: " + calls));
      }
      shown = calls;
    } while (wait && shown > 0);
    return ExitCode.OK;
  }
}
