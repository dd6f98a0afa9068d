package org.sipweir.internal.load;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Starts SIPp processes on time and follows them to their end. */
final class Driver implements AutoCloseable {
  private static final int POLL_MS = 50;

  private final List<Sipp> started = new ArrayList<>();

  private Driver() {}

  /**
   * Offers the legs, which are in order of their start and may overlap.
   *
   * @param progress is given each second of load once its figures are in
   */
  static Tally offer(Job job, List<Leg> legs, Consumer<Run.Point> progress)
      throws IOException, InterruptedException {
    try (var driver = new Driver()) {
      return driver.follow(job, legs, progress);
    }
  }

  private Tally follow(Job job, List<Leg> legs, Consumer<Run.Point> progress)
      throws IOException, InterruptedException {
    var tally = new Tally(job.deadlineMs());
    int end = legs.stream().mapToInt(Leg::end).max().orElse(0);
    double limit = end + job.holdMs() / 1000.0 + job.graceSeconds();
    long beganNanos = System.nanoTime();
    int shown = 0;
    while (true) {
      double now = (System.nanoTime() - beganNanos) / 1e9;
      boolean pending = started.size() < legs.size();
      if (pending && now >= legs.get(started.size()).start()) {
        started.add(new Sipp(job, legs.get(started.size()), tally));
      }
      boolean running = false;
      for (Sipp sipp : started) {
        running |= sipp.poll(now);
      }
      boolean over = !pending && (!running || now >= limit);
      // SIPp writes its statistics once a second, so a second's are whole a second later.
      for (; shown < end && (over || shown + 2 < now); shown++) {
        progress.accept(second(tally, legs, shown));
      }
      if (over) {
        return tally;
      }
      Thread.sleep(POLL_MS);
    }
  }

  static Run.Point second(Tally tally, List<Leg> legs, int second) {
    int rate = legs.stream().mapToInt(leg -> leg.rateAt(second)).sum();
    return tally.point(second, second + 1, rate);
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
