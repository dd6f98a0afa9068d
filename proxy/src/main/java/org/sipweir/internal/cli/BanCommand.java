package org.sipweir.internal.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.policy.AddressRange;
import org.sipweir.internal.operate.config.ConfigurationException;
import org.sipweir.internal.operate.config.SourceSyntax;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code sipweir ban}. */
@Command(
    name = "ban",
    description =
        "Drops a range's new work; its calls that are up can still end. With no range, lists the bans.")
final class BanCommand extends AdminCommand {
  @Parameters(
      arity = "0..1",
      paramLabel = "RANGE",
      description = "Such as 192.0.2.7 or 192.0.2.0/24.")
  private @Nullable String range;

  @Option(
      names = "--for",
      paramLabel = "TIME",
      description = "Such as 10m. Default: until it is unbanned.")
  private @Nullable String time;

  @Override
  int run() throws IOException, ConfigurationException {
    if (range == null) {
      if (time != null) {
        throw new ConfigurationException("name the range to ban");
      }
      JsonNode bans = client.get("bans", "bans");
      print(
          bans,
          bans.get("bans").isEmpty()
              ? "Nothing is banned."
              : StatusText.bans(bans.get("bans"), Integer.MAX_VALUE).strip());
      return ExitCode.OK;
    }
    String path = "bans/" + AdminClient.encode(checked(range, AddressRange::parse).toString());
    if (time != null) {
      checked(time, SourceSyntax::banTime);
      path += "?for=" + AdminClient.encode(time);
    }
    JsonNode ban = client.json("PUT", path, "range");
    print(
        ban,
        ban.path("range").asText()
            + " is banned until "
            + ban.path("until").asText("it is unbanned")
            + ".");
    return ExitCode.OK;
  }
}
