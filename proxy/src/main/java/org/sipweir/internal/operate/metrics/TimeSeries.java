package org.sipweir.internal.operate.metrics;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;
import org.sipweir.control.Thresholds;

/**
 * The last five minutes of one backend, or of the whole proxy, at one sample a second. They are
 * written into a ring, since as objects each would live just long enough to become old garbage.
 */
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
      double callLimit) {
    private static final int BYTES = WorkTotals.BYTES + 4 * Long.BYTES + 5 * Integer.BYTES + 1;

    private void writeTo(ByteBuffer out) {
      totals.writeTo(out.putLong(nanos));
      out.putDouble(busySeconds).putInt(backlog).put((byte) (thresholds == null ? 0 : 1));
      if (thresholds != null) {
        out.putInt(thresholds.low()).putInt(thresholds.high()).putInt(thresholds.limit());
      }
      out.putDouble(capacity).putInt(calls).putDouble(callLimit);
    }

    private static Sample read(ByteBuffer in) {
      return new Sample(
          in.getLong(),
          WorkTotals.read(in),
          in.getDouble(),
          in.getInt(),
          in.get() == 0 ? null : new Thresholds(in.getInt(), in.getInt(), in.getInt()),
          in.getDouble(),
          in.getInt(),
          in.getDouble());
    }
  }

  /** What happened between two samples. */
  public record Interval(Sample from, Sample to) {
    public WorkTotals totals() {
      return to.totals().since(from.totals());
    }

    public double perSecond(ToLongFunction<WorkTotals> count) {
      return seconds() == 0 ? 0 : count.applyAsLong(totals()) / seconds();
    }

    /** The share of the time that was spent outside the normal mode. */
    public double busyShare() {
      double busy = to.busySeconds() - from.busySeconds();
      return seconds() == 0 ? 0 : Math.max(0, Math.min(1, busy / seconds()));
    }

    private double seconds() {
      return (to.nanos() - from.nanos()) / 1e9;
    }
  }

  private final ByteBuffer ring = ByteBuffer.allocate(SAMPLES_KEPT * Sample.BYTES);

  /** Samples are numbered from 0. */
  private long latest = -1;

  TimeSeries(Sample first) {
    add(first);
  }

  void add(Sample sample) {
    sample.writeTo(placeOf(++latest));
  }

  /** The latest span of about this length, or all that there is. */
  public Interval last(Duration length) {
    return new Interval(get(Math.max(oldest(), latest - length.toSeconds())), get(latest));
  }

  /** Each second, the oldest first. */
  public List<Interval> seconds() {
    List<Interval> spans = new ArrayList<>();
    Sample from = get(oldest());
    for (long number = oldest() + 1; number <= latest; number++) {
      Sample to = get(number);
      spans.add(new Interval(from, to));
      from = to;
    }
    return spans;
  }

  private long oldest() {
    return Math.max(0, latest + 1 - SAMPLES_KEPT);
  }

  private Sample get(long number) {
    return Sample.read(placeOf(number));
  }

  private ByteBuffer placeOf(long number) {
    return ring.slice((int) (number % SAMPLES_KEPT) * Sample.BYTES, Sample.BYTES);
  }
}
