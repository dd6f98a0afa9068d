package org.sipweir.internal.tools.load;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Starts SIPp processes on time and follows them to their end. */
final class SippDriver implements AutoCloseable {
  private static final int POLL_MS = 50;

  private final List<Sipp> started = new ArrayList<>();

  private SippDriver() {}

  /**
   * Offers the legs, which are in order of their start and may overlap.
   *
   * @param progress is given each second of load once its figures are in
   * @param warnings is told what goes wrong with the listening call once it is up
   */
  static Timeline offer(
      Job job, List<Leg> legs, Consumer<Run.Point> progress, Consumer<String> warnings)
      throws IOException, InterruptedException {
    String extension = job.voiceExtension();
    try (var call = extension == null ? null : ListeningCall.to(extension, job, warnings);
        var driver = new SippDriver()) {
      return driver.follow(job, legs, call, progress);
    }
  }

  private Timeline follow(
      Job job, List<Leg> legs, @Nullable ListeningCall call, Consumer<Run.Point> progress)
      throws IOException, InterruptedException {
    var timeline = new Timeline(job.deadlineMs());
    int end = legs.stream().mapToInt(Leg::end).max().orElse(0);
    double limit = end + job.holdMs() / 1000.0 + job.graceSeconds();
    long beganNanos = System.nanoTime();
    int shown = 0;
    while (true) {
      double now = (System.nanoTime() - beganNanos) / 1e9;
      boolean pending = started.size() < legs.size();
      if (pending && now >= legs.get(started.size()).start()) {
        started.add(new Sipp(job, legs.get(started.size()), timeline));
      }
      boolean running = false;
      for (Sipp sipp : started) {
        running |= sipp.poll(now);
      }
      boolean listening = call != null && now < end; // SIPp may be done a little early
      boolean over = !pending && !listening && (!running || now >= limit);
      // SIPp writes its statistics once a second, so a second's are whole a second later.
      for (; shown < end && (over || shown + 2 < now); shown++) {
        if (call != null) {
          long fromNanos = beganNanos + SECONDS.toNanos(shown);
          timeline.onVoice(shown, call.voice(fromNanos, fromNanos + SECONDS.toNanos(1)));
        }
        progress.accept(second(timeline, legs, shown));
      }
      if (over) {
        return timeline;
      }
      Thread.sleep(POLL_MS);
    }
  }

  static Run.Point second(Timeline timeline, List<Leg> legs, int second) {
    int rate = legs.stream().mapToInt(leg -> leg.rateAt(second)).sum();
    return timeline.point(second, second + 1, rate);
  }

  @Override
  public void close() throws IOException {
    if (!started.isEmpty()) {
      Sipp last = started.remove(started.size() - 1);
      try (last) {
        close(); // the others end too if this one throws
      }
    }
  }
}
