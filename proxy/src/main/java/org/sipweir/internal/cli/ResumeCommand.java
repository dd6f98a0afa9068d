package org.sipweir.internal.cli;

import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.operate.config.ConfigurationException;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Parameters;

/** {@code sipweir resume}. */
@Command(name = "resume", description = "Undoes a drain.")
final class ResumeCommand extends AdminCommand {
  @Parameters(arity = "0..1", paramLabel = "BACKEND", description = "As it was drained.")
  private @Nullable String backend;

  @Override
  int run() throws IOException, ConfigurationException {
    client.send("POST", DrainCommand.route(backend, "resume"));
    print(
        object().put("backend", backend).put("draining", false),
        (backend == null ? "sipweir" : backend) + " takes new work again.");
    return ExitCode.OK;
  }
}
