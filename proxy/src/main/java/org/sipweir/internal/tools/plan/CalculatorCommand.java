package org.sipweir.internal.tools.plan;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.sipweir.model.OutOfRangeException;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** Runs a {@link Calculator} from the command line, once or over a sweep, and shows the results. */
class CalculatorCommand implements Callable<Integer> {
  private static final int SERIES_ROWS_SHOWN = 25;

  private final Calculator calculator;

  @Spec CommandSpec spec;

  @Option(
      names = "--sweep",
      order = 100,
      paramLabel = "FLAG=VALUES",
      description = "Repeat over one numeric flag, as FLAG=FROM:TO:STEP or FLAG=A,B,C.")
  @Nullable String sweep;

  @Option(
      names = "--json",
      order = 101,
      description = "Print one JSON object. In a sweep its values are arrays.")
  boolean json;

  @Option(
      names = "--csv",
      order = 102,
      description = "Print CSV: the sweep, else the time series, else one row.")
  boolean csv;

  @Option(
      names = "--plot",
      order = 103,
      paramLabel = "FILE.png",
      description = "Also draw the sweep, else the time series.")
  @Nullable Path plot;

  @Option(
      names = "--columns",
      order = 104,
      split = ",",
      paramLabel = "KEY",
      description = "Keep only these results of the sweep or time series.")
  List<String> columns = new ArrayList<>();

  CalculatorCommand(Calculator calculator) {
    this.calculator = calculator;
  }

  /**
   * Adds the calculator's flags and help to its command. The flags are plain text to picocli and
   * none is required, since a sweep may stand in for one.
   */
  final CommandSpec describe(CommandSpec command, String path) {
    for (Flag flag : calculator.flags) {
      var option =
          OptionSpec.builder(flag.option())
              .type(String.class)
              .order(calculator.flags.indexOf(flag))
              .paramLabel(flag.kind().placeholder)
              .description(flag.help());
      if (flag.kind() == Flag.Kind.SWITCH) {
        option.arity("0..1").fallbackValue("true");
      }
      command.addOption(option.build());
    }
    var footer = new ArrayList<>(List.of("", "Examples:"));
    calculator.examples.forEach(example -> footer.addAll(wrap(path + " " + example)));
    command
        .usageMessage()
        .customSynopsis(path + " FLAGS")
        .description(calculator.summary, "", calculator.details, "")
        .sortOptions(false)
        .width(100)
        .longOptionsMaxWidth(32)
        .footer(footer.toArray(String[]::new));
    return command;
  }

  /** Breaks a command before a flag, so that it can still be pasted into a shell. */
  private static List<String> wrap(String command) {
    var lines = new ArrayList<String>();
    var line = new StringBuilder(" ");
    for (String part : command.split(" (?=--)", -1)) {
      if (line.length() + part.length() > 90) {
        lines.add(line + " \\");
        line = new StringBuilder("     ");
      }
      line.append(' ').append(part);
    }
    lines.add(line.toString());
    return lines;
  }

  /** The name of the unit of time, for labels. */
  String timeUnit() {
    return "s";
  }

  @Override
  public Integer call() {
    try {
      if (json && csv) {
        throw new BadInput("--json and --csv cannot be used together");
      }
      Inputs inputs = inputs();
      if (sweep == null) {
        showOne(inputs);
      } else {
        showSweep(Sweep.parse(sweep, calculator.flags), inputs);
      }
      out().flush();
      return ExitCode.OK;
    } catch (BadInput mistake) {
      throw new ParameterException(spec.commandLine(), mistake.getMessage(), mistake);
    } catch (OutOfRangeException mistake) {
      throw new ParameterException(spec.commandLine(), "--" + mistake.getMessage(), mistake);
    } catch (IOException failure) {
      spec.commandLine().getErr().println("sipweir: cannot write " + plot + ": " + why(failure));
      return ExitCode.SOFTWARE;
    }
  }

  private Inputs inputs() {
    var given = new LinkedHashMap<Flag, String>();
    var missing = new ArrayList<String>();
    for (Flag flag : calculator.flags) {
      OptionSpec option = spec.commandLine().getParseResult().matchedOption(flag.option());
      boolean swept = sweep != null && sweep.startsWith(flag.name() + "=");
      if (option != null && !swept) {
        given.put(flag, option.getValue());
      } else if (flag.isRequired() && !swept) {
        missing.add(flag.option());
      }
    }
    if (!missing.isEmpty()) {
      if (sweep != null) {
        Sweep.parse(sweep, calculator.flags); // a misspelt sweep is the likelier mistake
      }
      throw new BadInput(
          "missing " + String.join(", ", missing) + "; see " + spec.qualifiedName() + " --help");
    }
    return new Inputs(given);
  }

  private void showOne(Inputs inputs) throws IOException {
    Solution answer = calculator.solve(inputs);
    ResultTable series = answer.series().map(all -> all.only(columns)).orElse(null);
    if (series != null) {
      draw(series, inputs);
    } else if (plot != null || !columns.isEmpty()) {
      String option = plot != null ? "--plot" : "--columns";
      throw new BadInput(option + " needs --sweep, as " + calculator.name + " has no time series");
    }
    var data = new DataOutput(out());
    if (json && series != null && answer.seriesIsJson()) {
      data.json(series.rows(), series.results());
    } else if (json) {
      data.json(answer.figures());
    } else if (csv && series != null) {
      data.csv(series);
    } else if (csv) {
      data.csv(answer.figures());
    } else {
      var text = new TextOutput(out(), timeUnit());
      text.figures(answer.figures());
      if (series != null) {
        out().println();
        text.table(series, series.sample(SERIES_ROWS_SHOWN));
      }
    }
  }

  private void showSweep(Sweep values, Inputs fixed) throws IOException {
    ResultTable table = values.run(calculator, fixed).only(columns);
    draw(table, fixed);
    if (json) {
      new DataOutput(out()).json(table.rows(), table.columns());
    } else if (csv) {
      new DataOutput(out()).csv(table);
    } else {
      new TextOutput(out(), timeUnit()).table(table, IntStream.range(0, table.rows()).toArray());
    }
  }

  private void draw(ResultTable table, Inputs inputs) throws IOException {
    if (plot != null) {
      new PlotOutput(table, timeUnit())
          .chart(spec.qualifiedName())
          .subtitle(inputs.describe())
          .writePng(plot);
    }
  }

  private PrintWriter out() {
    return spec.commandLine().getOut();
  }

  private static String why(IOException failure) {
    if (failure instanceof NoSuchFileException) {
      return "no such directory";
    }
    return failure instanceof AccessDeniedException
        ? "permission denied"
        : String.valueOf(failure.getMessage());
  }
}
