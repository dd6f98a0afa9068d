package org.sipweir.internal.cli;

import java.util.ArrayList;
import java.util.List;
import org.sipweir.internal.operate.Daemon;
import org.sipweir.internal.operate.config.Spelling;
import org.sipweir.internal.tools.demo.DemoCommand;
import org.sipweir.internal.tools.load.LoadCommand;
import org.sipweir.internal.tools.plan.ModelCommand;
import org.sipweir.internal.tools.plan.PlanCommand;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/**
 * The {@code sipweir} command. picocli loads every subcommand that a class names, so this one names
 * only {@code run}, and a proxy starts without the tools.
 */
@Command(
    name = "sipweir",
    description = "Keeps SIP servers at full useful throughput under any load.",
    mixinStandardHelpOptions = true,
    scope = ScopeType.INHERIT,
    versionProvider = Main.Version.class,
    subcommands = RunCommand.class)
public class Main {
  @Command(
      subcommands = {
        CheckCommand.class,
        StatusCommand.class,
        TopCommand.class,
        BanCommand.class,
        UnbanCommand.class,
        DrainCommand.class,
        ResumeCommand.class,
        ReloadCommand.class,
        TraceCommand.class,
        LoadCommand.class,
        DemoCommand.class,
        PlanCommand.class,
        ModelCommand.class,
        CommandLine.HelpCommand.class,
      })
  private static final class AllCommands extends Main {}

  private Main() {}

  public static void main(String[] arguments) {
    boolean proxy = arguments.length > 0 && arguments[0].equals("run");
    System.exit((proxy ? runOnly() : commandLine()).execute(arguments));
  }

  static CommandLine runOnly() {
    return commandLine(new Main());
  }

  /** The whole command tree. A mistake in the arguments gives one line and exit status 2. */
  public static CommandLine commandLine() {
    return commandLine(new AllCommands());
  }

  private static CommandLine commandLine(Main root) {
    return new CommandLine(root)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setParameterExceptionHandler(
            (mistake, arguments) -> {
              mistake.getCommandLine().getErr().println("sipweir: " + explain(mistake));
              return CommandLine.ExitCode.USAGE;
            });
  }

  private static String explain(ParameterException mistake) {
    if (!(mistake instanceof UnmatchedArgumentException unknown)
        || unknown.getUnmatched().isEmpty()) {
      return String.valueOf(mistake.getMessage());
    }
    CommandSpec command = mistake.getCommandLine().getCommandSpec();
    List<String> known = new ArrayList<>(command.subcommands().keySet());
    command.options().forEach(option -> known.add(option.longestName()));
    String word = unknown.getUnmatched().get(0).replaceFirst("=.*", "");
    return mistake.getMessage() + Spelling.hint(word, known);
  }

  static final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {"sipweir " + Daemon.packagedVersion()};
    }
  }
}
