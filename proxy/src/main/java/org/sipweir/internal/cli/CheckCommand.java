package org.sipweir.internal.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import org.sipweir.internal.net.tls.Credentials;
import org.sipweir.internal.operate.config.BanFile;
import org.sipweir.internal.operate.config.Configuration;
import org.sipweir.internal.operate.config.ConfigurationException;
import org.sipweir.internal.operate.config.KeyFile;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code sipweir check}. */
@Command(
    name = "check",
    description = {
      "Checks a configuration file and prints the settings as they were understood.",
      "It opens no port and writes no file. It takes the same flags as run."
    })
final class CheckCommand implements Runnable {
  @Spec private CommandSpec command;

  @Parameters(paramLabel = "FILE", description = "The YAML file.")
  private Path file = Path.of("");

  @Spec
  void addFlags(CommandSpec spec) {
    SettingFlags.addTo(spec, true);
  }

  @Override
  public void run() {
    try {
      Configuration configuration = Configuration.load(file, SettingFlags.givenTo(command));
      Path keyFile = configuration.keyFile();
      if (keyFile != null && Files.exists(keyFile)) {
        KeyFile.read(keyFile);
      }
      if (configuration.banFile() != null) {
        BanFile.read(configuration.banFile());
      }
      Credentials.load(configuration.proxy());
      PrintWriter out = command.commandLine().getOut();
      out.println("The configuration is valid.");
      configuration.summary().forEach(line -> out.println("  " + line));
    } catch (ConfigurationException | IOException e) {
      throw new ParameterException(command.commandLine(), e.getMessage(), e);
    }
  }
}
