package org.sipweir.internal.cli;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.concurrent.Callable;
import java.util.function.Function;
import org.sipweir.internal.operate.config.ConfigurationException;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** A command that talks to a running sipweir. A mistake gives exit status 2, and no answer 1. */
abstract class AdminCommand implements Callable<Integer> {
  @Mixin final AdminClient client = new AdminClient();

  @Option(names = "--json", description = "Prints JSON.")
  boolean json;

  @Spec private CommandSpec command;

  /** Does the work, and returns the exit status. */
  abstract int run() throws IOException, ConfigurationException, InterruptedException;

  @Override
  public final Integer call() throws InterruptedException {
    String address = "";
    try {
      address = client.address();
      return run();
    } catch (ConfigurationException e) {
      throw new ParameterException(command.commandLine(), e.getMessage(), e);
    } catch (IOException e) {
      String what =
          command.name().matches("status|top")
              ? "no status from "
              : "cannot " + command.name() + " at ";
      return fail(what + address + ": " + e.getMessage());
    }
  }

  /** Prints one of the two, as {@code --json} says. */
  final void print(JsonNode forPrograms, String forPeople) {
    write((json ? forPrograms.toString() : forPeople) + "\n");
  }

  final void write(String text) {
    PrintWriter out = command.commandLine().getOut();
    out.print(text);
    out.flush();
  }

  final int fail(String cause) {
    command.commandLine().getErr().println("sipweir: " + cause);
    return ExitCode.SOFTWARE;
  }

  /** Checks an argument before anything is sent. */
  static <T> T checked(String text, Function<String, T> syntax) throws ConfigurationException {
    try {
      return syntax.apply(text);
    } catch (IllegalArgumentException e) {
      throw new ConfigurationException(String.valueOf(e.getMessage()));
    }
  }

  static ObjectNode object() {
    return JsonNodeFactory.instance.objectNode();
  }
}
