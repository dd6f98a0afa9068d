package org.sipweir.control.internal.decide;

import java.util.random.RandomGenerator;
import org.sipweir.control.Algorithm;
import org.sipweir.control.ControlSettings;
import org.sipweir.control.Mode;
import org.sipweir.control.Thresholds;

/** An {@link Algorithm}: how a backlog becomes a mode, and a mode a {@link Pressure}. */
interface Rule {
  static Rule of(ControlSettings settings, RandomGenerator random) {
    return switch (settings.algorithm()) {
      case BILEVEL -> new BilevelRule();
      case ON_OFF -> new OnOffRule();
      case THROTTLE -> new ThrottleRule(settings.throttle(), random);
      case STEPPED -> new SteppedRule(settings.delayTarget().toNanos(), random);
    };
  }

  /** The mode after {@code mode}: unless overridden, overload from H until below L. */
  default Mode next(Mode mode, int backlog, Thresholds thresholds) {
    int from = mode == Mode.NORMAL ? thresholds.high() : thresholds.low();
    return backlog >= from ? Mode.OVERLOAD : Mode.NORMAL;
  }

  /** Whether this piece of new work is to be turned away, unless it has a claim. */
  boolean refuses(Mode mode, long now);
}
