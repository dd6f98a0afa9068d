package org.sipweir.internal.tools.load;

import java.util.NavigableMap;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What happened in each second of a stretch of load. An outcome counts when it arrives. */
final class Timeline {
  /** SIPp has one thread, so above this share of a core it reads its socket late. */
  private static final double BUSY_SHARE = 0.9;

  private static final double ON_SCHEDULE = 0.95;

  private static final class Second {
    final SortedMap<Integer, Long> successesByDelayMs = new TreeMap<>();
    double attempts;
    double resent;
    double cpuSeconds;
    long refused;
    @Nullable Double voice;
  }

  private final NavigableMap<Integer, Second> seconds = new TreeMap<>();
  private final SortedMap<String, Long> refusals = new TreeMap<>();
  private final int deadlineMs;
  private long attempts;
  private long successes;
  private long finished;

  Timeline(int deadlineMs) {
    this.deadlineMs = deadlineMs;
  }

  void onSuccess(double atSeconds, int delayMs) {
    second(atSeconds).successesByDelayMs.merge(delayMs, 1L, Long::sum);
    successes++;
  }

  void onRefusal(double atSeconds, String status) {
    second(atSeconds).refused++;
    refusals.merge(status, 1L, Long::sum);
  }

  /** Counts that are known only for an interval, and are spread evenly over it. */
  void onInterval(double from, double to, long started, long resent, long ended) {
    attempts += started;
    finished += ended;
    for (double at = from; at < to; at = Math.floor(at) + 1) {
      double share = (Math.min(to, Math.floor(at) + 1) - at) / (to - from);
      second(at).attempts += share * started;
      second(at).resent += share * resent;
    }
  }

  void onCpu(double atSeconds, double cpuSeconds) {
    second(atSeconds).cpuSeconds += cpuSeconds;
  }

  void onVoice(int second, double share) {
    second(second).voice = share;
  }

  Run.Totals totals() {
    return new Run.Totals(attempts, successes, new TreeMap<>(refusals), attempts - finished);
  }

  /**
   * The mean rates from second {@code from} up to {@code to}, during which {@code rate} was due.
   */
  Run.Point point(int from, int to, int rate) {
    var sum = new Second();
    for (Second second : seconds.subMap(from, to).values()) {
      second.successesByDelayMs.forEach((ms, n) -> sum.successesByDelayMs.merge(ms, n, Long::sum));
      sum.attempts += second.attempts;
      sum.resent += second.resent;
      sum.cpuSeconds += second.cpuSeconds;
      sum.refused += second.refused;
    }
    int length = to - from;
    // One attempt may fall just outside each end of the window.
    boolean behind = sum.attempts + 2 < ON_SCHEDULE * rate * length;
    return new Run.Point(
        from,
        length,
        rate,
        perSecond(sum.attempts, length),
        perSecond(count(sum.successesByDelayMs.headMap(deadlineMs + 1)), length),
        perSecond(count(sum.successesByDelayMs.tailMap(deadlineMs + 1)), length),
        perSecond(sum.refused, length),
        perSecond(sum.resent, length),
        percentile(sum.successesByDelayMs, 50),
        percentile(sum.successesByDelayMs, 99),
        behind || sum.cpuSeconds > BUSY_SHARE * length,
        meanVoice(seconds.subMap(from, to).values().stream().map(second -> second.voice)));
  }

  /** To three places, or null if voice was not measured. */
  static @Nullable Double meanVoice(Stream<@Nullable Double> shares) {
    var mean = shares.filter(Objects::nonNull).mapToDouble(Double::doubleValue).average();
    return mean.isEmpty() ? null : Math.round(1000 * mean.getAsDouble()) / 1000.0;
  }

  private Second second(double atSeconds) {
    return seconds.computeIfAbsent((int) atSeconds, unused -> new Second());
  }

  private static double perSecond(Number count, int seconds) {
    return Math.round(10 * count.doubleValue() / seconds) / 10.0;
  }

  private static long count(SortedMap<Integer, Long> histogram) {
    return histogram.values().stream().mapToLong(Long::longValue).sum();
  }

  private static @Nullable Integer percentile(SortedMap<Integer, Long> histogram, int percent) {
    long rank = (count(histogram) * percent + 99) / 100;
    for (var bin : histogram.entrySet()) {
      rank -= bin.getValue();
      if (rank <= 0) {
        return bin.getKey();
      }
    }
    return null;
  }
}
