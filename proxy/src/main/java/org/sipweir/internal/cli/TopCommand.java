package org.sipweir.internal.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.time.ZoneId;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.operate.config.ConfigurationException;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Help.Ansi;
import picocli.CommandLine.Option;

/** {@code sipweir top}. */
@Command(
    name = "top",
    description = "Shows the busiest sources, the bans and the latest refusals, anew each second.")
final class TopCommand extends AdminCommand {
  private static final String CLEAR_SCREEN = "\033[H\033[2J";

  @Option(
      names = "--count",
      paramLabel = "N",
      description = "Stops after so many views. Default: 1, except on a terminal.")
  private @Nullable Integer count;

  @Override
  int run() throws IOException, ConfigurationException, InterruptedException {
    boolean terminal = Ansi.AUTO.enabled() && !json;
    long views = count != null ? count : terminal ? Long.MAX_VALUE : 1;
    if (views < 1) {
      throw new ConfigurationException("--count must be 1 or more");
    }
    for (long view = 0; view < views; view++) {
      Thread.sleep(view == 0 ? 0 : 1000);
      ObjectNode all = object().set("status", client.get("status", "backends"));
      for (String part : List.of("sources", "bans", "refusals")) {
        all.set(part, client.get(part, part).get(part));
      }
      print(
          all,
          (terminal ? CLEAR_SCREEN : "")
              + StatusText.top(all, ZoneId.systemDefault()).stripTrailing());
    }
    return ExitCode.OK;
  }
}
