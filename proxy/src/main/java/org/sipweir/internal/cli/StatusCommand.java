package org.sipweir.internal.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.time.ZoneId;
import org.sipweir.internal.operate.config.ConfigurationException;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;

/** {@code sipweir status}. */
@Command(name = "status", description = "Shows what a running sipweir sees and does.")
final class StatusCommand extends AdminCommand {
  @Override
  int run() throws IOException, ConfigurationException {
    JsonNode status = client.get("status", "backends");
    write(json ? status.toPrettyString() + "\n" : StatusText.of(status, ZoneId.systemDefault()));
    return ExitCode.OK;
  }
}
