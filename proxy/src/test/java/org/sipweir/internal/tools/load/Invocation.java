package org.sipweir.internal.tools.load;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.stream.Stream;
import org.sipweir.internal.cli.Main;

/** One {@code sipweir load}, run in this process. */
record Invocation(int status, String out, String err) {
  /** Each {@code %} among the words stands for the next value. */
  static Invocation load(String words, Object... values) {
    var next = Stream.of(values).iterator();
    String[] arguments =
        Stream.of(("load " + words).split(" "))
            .map(word -> word.contains("%") ? word.replace("%", next.next().toString()) : word)
            .toArray(String[]::new);
    var out = new StringWriter();
    var err = new StringWriter();
    int status =
        Main.commandLine()
            .setOut(new PrintWriter(out))
            .setErr(new PrintWriter(err))
            .execute(arguments);
    return new Invocation(status, out.toString(), err.toString());
  }
}
