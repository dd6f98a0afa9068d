package org.sipweir.control.internal.decide;

import java.util.random.RandomGenerator;
import org.sipweir.control.Mode;

/** Roughan and Pearce's control: while congested, a fixed share of new work is removed. */
final class ThrottleRule implements Rule {
  private final double throttle;
  private final RandomGenerator random;

  ThrottleRule(double throttle, RandomGenerator random) {
    this.throttle = throttle;
    this.random = random;
  }

  @Override
  public boolean refuses(Mode mode, long now) {
    return mode != Mode.NORMAL && random.nextDouble() < throttle;
  }
}
