package org.sipweir.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import java.util.stream.Stream;

/** One run of the {@code sipweir} command, in this process. */
public record Invocation(int status, String out, String err) {
  public static Invocation of(String arguments) {
    return of(arguments.split(" +", -1));
  }

  /** {@code sipweir load}. Each {@code %} among the words stands for the next value. */
  public static Invocation load(String words, Object... values) {
    var next = Stream.of(values).iterator();
    return of(
        Stream.of(("load " + words).split(" "))
            .map(word -> word.contains("%") ? word.replace("%", next.next().toString()) : word)
            .toArray(String[]::new));
  }

  public static JsonNode json(String arguments) throws IOException {
    return new ObjectMapper().readTree(String.join("", of(arguments + " --json").lines()));
  }

  private static Invocation of(String[] arguments) {
    var out = new StringWriter();
    var err = new StringWriter();
    int status =
        Main.commandLine()
            .setOut(new PrintWriter(out))
            .setErr(new PrintWriter(err))
            .execute(arguments);
    return new Invocation(status, out.toString(), err.toString());
  }

  /** The output of a run that must have succeeded. */
  public List<String> lines() {
    assertThat(err).isEmpty();
    assertThat(status).isZero();
    return out.lines().toList();
  }
}
