package org.sipweir.internal.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import org.sipweir.internal.engine.policy.AddressRange;
import org.sipweir.internal.operate.config.ConfigurationException;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Parameters;

/** {@code sipweir unban}. */
@Command(name = "unban", description = "Lifts a ban.")
final class UnbanCommand extends AdminCommand {
  @Parameters(paramLabel = "RANGE", description = "As it was banned.")
  private String range = "";

  @Override
  int run() throws IOException, ConfigurationException {
    String path = "bans/" + AdminClient.encode(checked(range, AddressRange::parse).toString());
    JsonNode lifted = client.json("DELETE", path, "range");
    print(lifted, lifted.path("range").asText() + " is no longer banned.");
    return ExitCode.OK;
  }
}
