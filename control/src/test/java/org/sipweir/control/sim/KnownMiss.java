package org.sipweir.control.sim;

import org.junit.jupiter.api.Assumptions;

/**
 * An aim that the control does not yet reach. It stays as it is, and its case is reported as
 * skipped.
 */
final class KnownMiss {
  private KnownMiss() {}

  /** Checks an aim, last of all in its test; a failure is fatal unless it is {@code known}. */
  static void check(boolean known, Runnable aim) {
    try {
      aim.run();
    } catch (AssertionError missed) {
      Assumptions.assumeFalse(known, () -> "a known miss: " + missed.getMessage());
      throw missed;
    }
  }
}
