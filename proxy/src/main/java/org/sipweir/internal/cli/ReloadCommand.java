package org.sipweir.internal.cli;

import java.io.IOException;
import org.sipweir.internal.operate.config.ConfigurationException;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;

/** {@code sipweir reload}. */
@Command(
    name = "reload",
    description =
        "Has a running sipweir read its configuration again, and says whether that worked.")
final class ReloadCommand extends AdminCommand {
  @Override
  int run() throws IOException, ConfigurationException {
    client.send("POST", "reload");
    print(object().put("reloaded", true), "The new settings are in force.");
    return ExitCode.OK;
  }
}
