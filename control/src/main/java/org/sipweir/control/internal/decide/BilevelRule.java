package org.sipweir.control.internal.decide;

import org.sipweir.control.Mode;
import org.sipweir.control.Thresholds;

/** Pechinkin and Razumchik's control: a second hysteresis, from R down to H, holds everything. */
final class BilevelRule implements Rule {
  @Override
  public Mode next(Mode mode, int backlog, Thresholds thresholds) {
    boolean blocking =
        backlog >= thresholds.limit() || (mode == Mode.BLOCKING && backlog > thresholds.high());
    return blocking ? Mode.BLOCKING : Rule.super.next(mode, backlog, thresholds);
  }

  @Override
  public boolean refuses(Mode mode, long now) {
    return mode != Mode.NORMAL;
  }
}
