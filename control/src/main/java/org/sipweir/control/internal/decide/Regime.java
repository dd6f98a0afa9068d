package org.sipweir.control.internal.decide;

import java.util.Collections;
import org.jspecify.annotations.Nullable;
import org.sipweir.control.AdmissionPolicy;
import org.sipweir.control.Health;
import org.sipweir.control.Thresholds;
import org.sipweir.control.internal.estimate.Estimate;
import org.sipweir.control.internal.model.Limits;
import org.sipweir.control.internal.observe.Observation;
import org.sipweir.control.internal.util.Time;

/**
 * A server's situation as a person would describe it. Modes switch several times a second in
 * overload; the regime is the spell as a whole, and is announced at most once a second.
 */
public final class Regime {
  /** Longer than the gaps between refusals in one spell of overload. */
  private static final long CALM_AFTER = 3 * Time.SECOND;

  /** With long calls those gaps are longer, so a spell lasts while this share is refused. */
  private static final double NOTICEABLE_LOSS = 0.01;

  private enum State {
    CALM,
    OVERLOADED,
    FULL,
    FLOODED,
    LIMITED,
    INSTRUCTED,
    SILENT,
    DOWN
  }

  private State announced = State.CALM;
  private long announcedAt;
  private long congestedAt;

  /** Takes in one tick, and returns a sentence if there is a change to announce now. */
  public @Nullable String update(
      Observation seen,
      Estimate estimate,
      Limits limits,
      boolean instructed,
      AdmissionPolicy policy) {
    long now = seen.now();
    congestedAt = seen.congested() ? now : congestedAt;
    State state = current(estimate, limits, instructed, now);
    if (state == announced || now - announcedAt < Time.SECOND) {
      return null;
    }
    boolean revived = announced == State.SILENT || announced == State.DOWN;
    announced = state;
    announcedAt = now;
    String action =
        policy == AdmissionPolicy.ON
            ? "; refusing the excess"
            : "; admission is not on, so nothing is refused";
    return switch (state) {
      case CALM -> revived ? "answers again" : "has room again; all new work is admitted";
      case OVERLOADED -> overloaded(limits.thresholds(), estimate.setUp().capacity()) + action;
      case FULL -> "is full at " + limits.calls().high() + " calls in progress" + action;
      case FLOODED -> "has more requests outside calls than its audio can bear" + action;
      case LIMITED ->
          "answers 503 above about "
              + Math.round(Collections.min(estimate.serverLimits().values()))
              + " new requests a second"
              + action;
      case INSTRUCTED -> "asks for less traffic with overload-control feedback" + action;
      case SILENT -> "has stopped answering new requests";
      case DOWN -> "is down; probing until it answers";
    };
  }

  private State current(Estimate estimate, Limits limits, boolean instructed, long now) {
    if (estimate.health() != Health.UP) {
      return estimate.health() == Health.DOWN ? State.DOWN : State.SILENT;
    }
    if (instructed) {
      return State.INSTRUCTED;
    }
    if (!estimate.serverLimits().isEmpty()) {
      return State.LIMITED;
    }
    if (limits.calls().isLimited() && estimate.calls().loss() > NOTICEABLE_LOSS) {
      return State.FULL;
    }
    if (estimate.room().limitsBackground()) {
      return State.FLOODED;
    }
    return now - congestedAt < CALM_AFTER ? State.OVERLOADED : State.CALM;
  }

  private static String overloaded(Thresholds thresholds, double capacity) {
    return "is overloaded: its backlog reached "
        + thresholds.high()
        + " requests"
        + (Double.isNaN(capacity)
            ? ""
            : ", and it completes about " + Math.round(capacity) + " a second");
  }
}
