package org.sipweir.internal.tools.plan;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import org.sipweir.internal.cli.Main;

/** One run of the {@code sipweir} command, in this process. */
record Run(int status, String out, String err) {
  static Run of(String arguments) {
    var out = new StringWriter();
    var err = new StringWriter();
    int status =
        Main.commandLine()
            .setOut(new PrintWriter(out))
            .setErr(new PrintWriter(err))
            .execute(arguments.split(" +", -1));
    return new Run(status, out.toString(), err.toString());
  }

  static JsonNode json(String arguments) throws IOException {
    return new ObjectMapper().readTree(String.join("", of(arguments + " --json").lines()));
  }

  /** The output of a run that must have succeeded. */
  List<String> lines() {
    assertThat(err).isEmpty();
    assertThat(status).isZero();
    return out.lines().toList();
  }
}
