package org.sipweir.control.internal.decide;

import java.util.random.RandomGenerator;
import org.sipweir.control.Mode;

/**
 * The SS7 control analysed by Choi and others. An arrival that finds congestion cuts the share let
 * through by one step, unless the hold-off timer T29 is running. Each time the recovery timer T30
 * runs out with no congestion, one step is undone.
 */
final class SteppedRule implements Rule {
  /** Each step removes a quarter, and all of them leave 1 request in 5,000. */
  private static final double STEP = 0.75;

  private static final int MAX_STEPS = 30;

  private final long t29;
  private final long t30;
  private final RandomGenerator random;
  private int steps;
  private double share = 1;
  private long changedAt;

  SteppedRule(long delayTarget, RandomGenerator random) {
    t29 = delayTarget / 2;
    t30 = delayTarget / 4;
    this.random = random;
  }

  @Override
  public boolean refuses(Mode mode, long now) {
    long elapsed = now - changedAt;
    if (mode == Mode.NORMAL && steps > 0 && elapsed >= t30) {
      step((int) -Math.min(steps, elapsed / t30), now);
    }
    if (mode != Mode.NORMAL && elapsed >= t29) {
      step(steps < MAX_STEPS ? 1 : 0, now);
    }
    return steps > 0 && random.nextDouble() >= share;
  }

  private void step(int by, long now) {
    steps += by;
    share = Math.pow(STEP, steps);
    changedAt = now;
  }
}
