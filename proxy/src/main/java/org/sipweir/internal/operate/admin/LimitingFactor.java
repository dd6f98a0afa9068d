package org.sipweir.internal.operate.admin;

import java.util.Locale;
import org.sipweir.control.BackendStatus;
import org.sipweir.control.CallStatus;
import org.sipweir.control.Health;
import org.sipweir.control.Refusal;
import org.sipweir.internal.operate.metrics.TimeSeries;
import org.sipweir.internal.operate.metrics.WorkTotals;

/**
 * What limits a backend now, in one sentence. Its numbers are in calls, which is how operators
 * think; the control counts requests, of which a call takes two or more.
 */
public record LimitingFactor(Kind kind, String sentence) {
  /** The thing that runs out. */
  public enum Kind {
    NONE,
    QUEUE,
    CALLS,
    CEILING,
    BACKGROUND,
    SERVER_503,
    FEEDBACK,
    OUT_OF_SERVICE
  }

  /** {@code ceiling} is its max-calls, or 0. */
  public static LimitingFactor of(BackendStatus backend, TimeSeries.Interval lately, int ceiling) {
    WorkTotals totals = lately.totals();
    boolean inCalls = 2 * totals.offeredCalls() >= totals.offered();
    double taken = lately.perSecond(inCalls ? WorkTotals::admittedCalls : WorkTotals::admitted);
    double offered = lately.perSecond(inCalls ? WorkTotals::offeredCalls : WorkTotals::offered);
    String unit = inCalls ? "calls" : "new requests";
    String flow = text("it takes %.0f of %.0f %s a second", taken, offered, unit);
    CallStatus calls = backend.calls();
    Kind kind = kindOf(backend, lately, ceiling);
    return new LimitingFactor(
        kind,
        switch (kind) {
          case OUT_OF_SERVICE ->
              text(
                  "%s, and has %d calls in progress.",
                  backend.draining() ? "It is drained" : "It does not answer", calls.count());
          case FEEDBACK -> "Its own overload feedback limits it: " + flow + ".";
          case SERVER_503 -> "Its own 503s limit it: " + flow + ".";
          case CEILING ->
              text(
                  "The set ceiling of %d calls limits it: %d are in progress, and %s.",
                  ceiling, calls.count(), flow);
          case CALLS ->
              text(
                  "Calls in progress limit it: it has %d, more than %.0f would break its audio, and %s.",
                  calls.count(), calls.limit(), flow);
          case BACKGROUND ->
              text(
                  "Requests outside calls are limited to spare the audio of its %d calls: %s.",
                  calls.count(), flow);
          case QUEUE ->
              text(
                  "Its queue limits it: %s, and new work waits %.0f ms.",
                  flow, 1e3 * backend.measured().waitSeconds());
          case NONE -> {
            double room = capacityInCalls(backend, lately);
            yield text("Nothing limits it: it takes %.0f %s a second", taken, unit)
                + (inCalls && room > taken ? text(" of about %.0f that it could", room) : "")
                + text(", and has %d calls in progress.", calls.count());
          }
        });
  }

  /**
   * The calls a second that would fill its queue at the present mix of requests; NaN if unknown.
   */
  static double capacityInCalls(BackendStatus backend, TimeSeries.Interval lately) {
    double calls = lately.perSecond(WorkTotals::admittedCalls);
    double requests = lately.perSecond(WorkTotals::admitted) + backend.inDialogRate();
    return calls > 0 ? backend.capacity() * calls / requests : Double.NaN;
  }

  private static Kind kindOf(BackendStatus backend, TimeSeries.Interval lately, int ceiling) {
    if (backend.draining() || backend.health() != Health.UP) {
      return Kind.OUT_OF_SERVICE;
    }
    WorkTotals totals = lately.totals();
    long noRoom = totals.turnedAway(Refusal.OVERLOAD) + totals.turnedAway(Refusal.FAIR_SHARE);
    long feedback = totals.turnedAway(Refusal.FEEDBACK);
    long rejected = totals.turnedAway(Refusal.SERVER_LIMIT);
    if (Math.max(feedback, rejected) > noRoom) {
      return feedback > rejected ? Kind.FEEDBACK : Kind.SERVER_503;
    }
    CallStatus calls = backend.calls();
    boolean queued = lately.busyShare() > 0;
    boolean byCalls =
        calls.count() >= calls.limit()
            || (noRoom > 0
                && Double.isFinite(calls.limit())
                && calls.measuredLoss() > lately.busyShare());
    if (byCalls) {
      return calls.limit() == ceiling ? Kind.CEILING : Kind.CALLS;
    }
    if (Double.isFinite(calls.backgroundLimit())) {
      return Kind.BACKGROUND;
    }
    return noRoom > 0 || queued ? Kind.QUEUE : Kind.NONE;
  }

  @SuppressWarnings("AnnotateFormatMethod") // the annotation would be a dependency
  private static String text(String format, Object... values) {
    return String.format(Locale.ROOT, format, values);
  }
}
