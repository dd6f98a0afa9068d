package org.sipweir.internal.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.operate.Daemon;
import org.sipweir.internal.operate.Signals;
import org.sipweir.internal.operate.config.Configuration;
import org.sipweir.internal.operate.config.ConfigurationException;
import org.sipweir.internal.operate.config.Setting;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** {@code sipweir run}. */
@Command(
    name = "run",
    description = {
      "Runs the proxy in front of one or more SIP servers.",
      "SIGHUP reloads the settings. SIGTERM refuses new calls and waits for the others to end."
    },
    customSynopsis = {
      "sipweir run --backend=ADDRESS... [OPTION]...",
      "       sipweir run --config=FILE [OPTION]..."
    },
    footer = {
      "",
      "Example:",
      "  sipweir run --listen udp:0.0.0.0:5060 --backend udp:192.0.2.1:5060"
    },
    sortOptions = false)
final class RunCommand implements Callable<Integer> {
  @Spec private CommandSpec command;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      order = 0,
      description = "A YAML file whose keys are these flags' names. A flag overrides its key.")
  private @Nullable Path file;

  @Spec
  void addFlags(CommandSpec spec) {
    SettingFlags.addTo(spec, false);
  }

  @Override
  public Integer call() throws InterruptedException {
    Signals signals = new Signals();
    try (Daemon service = start()) {
      signals.serve(service);
      return ExitCode.OK;
    } catch (ConfigurationException e) {
      throw new ParameterException(command.commandLine(), e.getMessage(), e);
    } catch (IOException e) {
      command.commandLine().getErr().println("sipweir: " + e.getMessage());
      return ExitCode.SOFTWARE;
    }
  }

  Daemon start() throws ConfigurationException, IOException {
    Map<Setting<?>, List<String>> flags = SettingFlags.givenTo(command);
    return Daemon.start(
        () -> Configuration.load(file, flags), LoggerFactory.getLogger("sipweir")::info);
  }
}
