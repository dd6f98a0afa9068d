package org.sipweir.internal.tools.load;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Offers a run's load, as steps or as a spike, and fills the run in as results come. */
final class LoadRunner {
  private final Job job;
  private final @Nullable Path save;
  private final PrintWriter progress;

  LoadRunner(Job job, @Nullable Path save, PrintWriter progress) {
    this.job = job;
    this.save = save;
    this.progress = progress;
  }

  Run measure(Run empty, List<Leg> legs) throws IOException, InterruptedException {
    long attempts = legs.stream().mapToLong(Leg::attempts).sum();
    progress.println(
        "Sending up to " + attempts + " attempts to " + empty.target() + ". Ctrl-C stops.");
    return empty.shape() == Run.Shape.STEPS ? steps(empty, legs) : spike(empty, legs);
  }

  private Run steps(Run empty, List<Leg> steps) throws IOException, InterruptedException {
    Run run = empty;
    for (Leg step : steps) {
      int number = run.points().size() + 1;
      progress.println("Step " + number + " of " + steps.size() + ": " + step.rate() + "/s");
      Timeline timeline;
      try {
        timeline = SippDriver.offer(job, List.of(step), this::show, progress::println);
      } catch (IOException failure) {
        if (number > 1) {
          progress.print(Report.of(run)); // a server that crashes under load is a result too
        }
        throw failure;
      }
      // Any server looks well until its queue has filled, so the first third does not count.
      Run.Point point = timeline.point(step.seconds() / 3, step.seconds(), step.rate());
      run = saved(run.plus(List.of(point), timeline.totals()));
      if (run.totals().successes() == 0) {
        break; // more load on a wrong address or account helps nobody
      }
      if (number < steps.size() && timeline.totals().unfinished() > 0) {
        progress.println(
            "Resting for " + job.restSeconds() + " s, for the target to empty its queue");
        Thread.sleep(1000L * job.restSeconds());
      }
    }
    return run;
  }

  private Run spike(Run empty, List<Leg> legs) throws IOException, InterruptedException {
    Timeline timeline = SippDriver.offer(job, legs, this::show, progress::println);
    List<Run.Point> seconds =
        IntStream.range(0, legs.get(0).end())
            .mapToObj(n -> SippDriver.second(timeline, legs, n))
            .toList();
    return saved(empty.plus(seconds, timeline.totals()));
  }

  /** Saves after every step, so that an interrupted run keeps what it has measured. */
  private Run saved(Run run) throws IOException {
    if (save != null) {
      Files.writeString(save, RunFile.format(run));
    }
    return run;
  }

  private void show(Run.Point second) {
    progress.println(Report.progress(second));
  }
}
