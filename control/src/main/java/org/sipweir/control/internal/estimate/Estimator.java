package org.sipweir.control.internal.estimate;

import java.util.EnumMap;
import java.util.Map;
import org.sipweir.control.ControlSettings;
import org.sipweir.control.Health;
import org.sipweir.control.Work;
import org.sipweir.control.internal.observe.Observation;
import org.sipweir.control.internal.observe.Outcomes;

/** Turns each {@link Observation} of one server into an {@link Estimate}. Owned by one thread. */
public final class Estimator {
  private final HealthMonitor health = new HealthMonitor();
  private final Bottleneck bottleneck = new Bottleneck();
  private final TrafficMeter traffic = new TrafficMeter();
  private final CallMeter calls = new CallMeter();
  private final CallLimit callLimit = new CallLimit();
  private final Map<Work, RateLimit> rateLimits = new EnumMap<>(Work.class);
  private Estimate.SetUp setUp = Estimate.NONE.setUp();

  /** An estimator that knows nothing yet. */
  public Estimator() {
    for (Work kind : Work.values()) {
      rateLimits.put(kind, new RateLimit());
    }
  }

  /** Takes in one tick. */
  public Estimate update(Observation seen, ControlSettings settings) {
    health.update(seen.liveness(), setUp.baseOrZero(), seen.now());
    setUp = bottleneck.update(seen, settings, health.health() == Health.UP);
    calls.update(seen);
    return new Estimate(
        health.health(),
        health.needsTrials(),
        setUp,
        callLimit.update(seen, setUp, calls, health.health() == Health.UP),
        calls.estimate(),
        traffic.update(seen, setUp.baseOrZero()),
        serverLimits(seen));
  }

  /** Whether new work has gone unanswered for long enough to ask whether the server is alive. */
  public boolean isSuspect(long now) {
    return health.isSuspect(now);
  }

  private Map<Work, Double> serverLimits(Observation seen) {
    Outcomes totals = seen.totals();
    Map<Work, Double> limits = new EnumMap<>(Work.class);
    rateLimits.forEach(
        (kind, rateLimit) -> {
          double limit =
              rateLimit.tick(
                  totals.admitted(kind),
                  totals.rejected(kind, true),
                  totals.rejected(kind, false),
                  seen.now());
          if (limit < Double.POSITIVE_INFINITY) {
            limits.put(kind, limit);
          }
        });
    return limits;
  }
}
