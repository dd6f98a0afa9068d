package org.sipweir.internal.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.GZIPOutputStream;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** The man page and bash completion. Both come from the commands, and so cannot fall behind. */
public final class ManPage {
  private static final String COMMANDS = ".\\\" COMMANDS\n";

  private ManPage() {}

  /** Takes the man page's frame, and the folder to write to. */
  public static void main(String[] arguments) throws IOException {
    CommandLine sipweir = Main.commandLine();
    String page =
        Files.readString(Path.of(arguments[0]))
            .replace("@VERSION@", sipweir.getCommandSpec().version()[0])
            .replace(COMMANDS, subcommands(sipweir.getCommandSpec()));
    Path folder = Files.createDirectories(Path.of(arguments[1]));
    try (var out = new GZIPOutputStream(Files.newOutputStream(folder.resolve("sipweir.1.gz")))) {
      out.write(page.getBytes(UTF_8));
    }
    Files.writeString(folder.resolve("sipweir.bash"), AutoComplete.bash("sipweir", sipweir));
  }

  private static String subcommands(CommandSpec parent) {
    var roff = new StringBuilder();
    parent.subcommands().values().stream()
        .distinct()
        .map(CommandLine::getCommandSpec)
        .filter(command -> !command.usageMessage().hidden())
        .forEach(command -> roff.append(section(command)).append(subcommands(command)));
    return roff.toString();
  }

  private static String section(CommandSpec command) {
    var roff = new StringBuilder(".SS " + escape(command.qualifiedName()));
    command
        .positionalParameters()
        .forEach(each -> roff.append(' ').append(escape(each.paramLabel())));
    roff.append('\n').append(prose(command.usageMessage().description()));
    for (ArgSpec argument : command.args()) {
      boolean everywhere =
          argument instanceof OptionSpec flag && (flag.usageHelp() || flag.versionHelp());
      if (!argument.hidden() && !everywhere) {
        roff.append(".TP\n")
            .append(term(argument))
            .append('\n')
            .append(prose(argument.description()));
      }
    }
    return roff.toString();
  }

  private static String term(ArgSpec argument) {
    String value = "\\fI" + escape(argument.paramLabel()) + "\\fR";
    if (argument instanceof OptionSpec option) {
      String names = "\\fB" + escape(String.join(", ", option.names())) + "\\fR";
      return option.arity().max() == 0 ? names : names + " " + value;
    }
    return value;
  }

  /** {@code \&} keeps a leading dot or quote from being read as a request. */
  private static String prose(String[] lines) {
    return "\\&" + escape(String.join(" ", lines).replaceAll("%n|\\s+", " ")) + "\n";
  }

  private static String escape(String text) {
    var escaped = new StringBuilder();
    text.codePoints()
        .forEach(
            letter ->
                escaped.append(
                    switch (letter) {
                      case '\\' -> "\\e";
                      case '-' -> "\\-";
                      default ->
                          letter < 128 ? Character.toString(letter) : "\\[u%04X]".formatted(letter);
                    }));
    return escaped.toString();
  }
}
