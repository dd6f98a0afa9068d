package org.sipweir.internal.tools.load;

import static java.util.stream.Collectors.joining;
import static org.sipweir.internal.tools.load.TrafficOptions.require;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code sipweir load}. Results go to standard output, and progress to standard error. */
@Command(
    name = "load",
    sortOptions = false,
    abbreviateSynopsis = true,
    description = "Load-tests a SIP server with SIPp, and finds its capacity and collapse point.")
public final class LoadCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;

  @Parameters(
      arity = "0..1",
      paramLabel = "TARGET",
      description = "udp:HOST:PORT or tcp:HOST:PORT. Leave it out to show saved runs only.")
  private @Nullable String target;

  @Mixin private TrafficOptions traffic;

  @Option(
      names = "--label",
      paramLabel = "TEXT",
      description = "The run's name in tables and plots. Default: the target.")
  private @Nullable String label;

  @Option(names = "--json", description = "Print the run as JSON in place of the table.")
  private boolean json;

  @Option(names = "--save", paramLabel = "FILE", description = "Save the run as JSON.")
  private @Nullable Path save;

  @Option(
      names = "--compare",
      paramLabel = "FILE",
      description = "A saved run to show and plot as well. May be repeated.")
  private List<Path> compare = new ArrayList<>();

  @Option(
      names = "--plot",
      paramLabel = "FILE",
      description = "Draw goodput, delay and any voice as PNG.")
  private @Nullable Path plot;

  @Override
  public Integer call() throws InterruptedException {
    try {
      return execute();
    } catch (IllegalArgumentException mistake) {
      throw new ParameterException(spec.commandLine(), mistake.getMessage(), mistake);
    } catch (FileSystemException failure) {
      err().println("sipweir: cannot use " + failure.getMessage());
    } catch (IOException failure) {
      err().println("sipweir: " + failure.getMessage());
    }
    return ExitCode.SOFTWARE;
  }

  private int execute() throws IOException, InterruptedException {
    require(target != null || !compare.isEmpty(), "name a target, such as udp:127.0.0.1:5060");
    require(target != null || (save == null && !json), "--save and --json need a target");
    requireWritable(save);
    requireWritable(plot);
    var runs = new ArrayList<Run>();
    for (Path file : compare) {
      runs.add(RunFile.read(file));
      require(!sameFile(file, save) && !sameFile(file, plot), file + " would be overwritten");
    }
    require(save == null || !sameFile(save, plot), "--save and --plot name the same file");
    Run.Shape shape = target == null ? runs.get(0).shape() : traffic.shape();
    require(
        runs.stream().allMatch(run -> run.shape() == shape),
        "steps cannot be compared with a spike");

    if (target != null) {
      runs.add(measure(traffic.legs(), traffic.job(Target.parse(target))));
    }
    Run last = runs.get(runs.size() - 1);
    PrintWriter out = spec.commandLine().getOut();
    out.print(json ? RunFile.format(last) : runs.stream().map(Report::of).collect(joining("\n")));
    out.flush();
    if (plot != null) {
      RunPlots.of(runs).writePng(plot);
    }
    return target == null || last.totals().successes() > 0 ? ExitCode.OK : ExitCode.SOFTWARE;
  }

  private Run measure(List<Leg> legs, Job job) throws IOException, InterruptedException {
    String address = job.target().endpoint().toString();
    var run =
        new Run(
            Objects.requireNonNullElse(label, address),
            address,
            job.scenario().name(),
            Instant.now().truncatedTo(ChronoUnit.SECONDS).toString(),
            traffic.shape(),
            job.holdMs(),
            job.deadlineMs(),
            job.voiceExtension(),
            List.of(),
            Run.Totals.none());
    return new LoadRunner(job, save, err()).measure(run, legs);
  }

  private PrintWriter err() {
    return spec.commandLine().getErr();
  }

  /** A wrong path should show before the test, not after it. */
  private static void requireWritable(@Nullable Path file) {
    if (file != null) {
      Path folder = file.toAbsolutePath().getParent();
      boolean writable =
          Files.exists(file)
              ? Files.isWritable(file) && !Files.isDirectory(file)
              : folder != null && Files.isDirectory(folder) && Files.isWritable(folder);
      require(writable, "cannot write " + file);
    }
  }

  private static boolean sameFile(Path one, @Nullable Path other) throws IOException {
    if (other == null) {
      return false;
    }
    return (Files.exists(one) && Files.exists(other))
        ? Files.isSameFile(one, other)
        : one.toAbsolutePath().normalize().equals(other.toAbsolutePath().normalize());
  }
}
