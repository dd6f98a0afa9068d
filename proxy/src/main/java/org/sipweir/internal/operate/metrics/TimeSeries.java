package org.sipweir.internal.operate.metrics;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;
import org.sipweir.control.Thresholds;

/** The last five minutes of one backend, or of the whole proxy, at one sample a second. */
public final class TimeSeries {
  private static final int SAMPLES_KEPT = 301;

  /**
   * One moment.
   *
   * @param nanos on the monotonic clock
   * @param busySeconds the time spent outside the normal mode so far
   * @param thresholds null for the proxy as a whole
   * @param callLimit NaN if there is none, and for the proxy as a whole
   */
  public record Sample(
      long nanos,
      WorkTotals totals,
      double busySeconds,
      int backlog,
      @Nullable Thresholds thresholds,
      double capacity,
      int calls,
      double callLimit) {}

  /** What happened between two samples. */
  public record Interval(Sample from, Sample to) {
    public WorkTotals totals() {
      return to.totals().since(from.totals());
    }

    public double perSecond(ToLongFunction<WorkTotals> count) {
      return from.equals(to) ? 0 : count.applyAsLong(totals()) / seconds();
    }

    /** The share of the time that was spent outside the normal mode. */
    public double busyShare() {
      double busy = to.busySeconds() - from.busySeconds();
      return from.equals(to) ? 0 : Math.max(0, Math.min(1, busy / seconds()));
    }

    private double seconds() {
      return (to.nanos() - from.nanos()) / 1e9;
    }
  }

  private final List<Sample> samples = new ArrayList<>();

  TimeSeries(Sample first) {
    samples.add(first);
  }

  void add(Sample sample) {
    samples.add(sample);
    if (samples.size() > SAMPLES_KEPT) {
      samples.remove(0);
    }
  }

  /** The latest span of about this length, or all that there is. */
  public Interval last(Duration length) {
    int last = samples.size() - 1;
    return new Interval(
        samples.get((int) Math.max(0, last - length.toSeconds())), samples.get(last));
  }

  /** Each second, the oldest first. */
  public List<Interval> seconds() {
    List<Interval> spans = new ArrayList<>();
    for (int i = 1; i < samples.size(); i++) {
      spans.add(new Interval(samples.get(i - 1), samples.get(i)));
    }
    return spans;
  }
}
