package org.sipweir.model;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;

/** What the property tests share. */
final class Checks {
  private Checks() {}

  /** A generator whose first draws differ for neighbouring seeds, as those of Random do not. */
  static Random seeded(int seed) {
    return new Random(seed * 0x9E3779B97F4A7C15L);
  }

  /** A rate spread evenly over so many powers of ten on either side of 1. */
  static double rate(Random random, double decades) {
    return Math.pow(10, random.nextDouble(-decades, decades));
  }

  /** Nine digits must agree, however small the value, down to where doubles run out of them. */
  static void agrees(String what, double got, double want) {
    assertThat(got).as(what).isNotNaN();
    if (got != want) {
      double allowed = 1e-290 + 1e-9 * Math.min(Math.abs(got), Math.abs(want));
      assertThat(Math.abs(got - want)).as("%s: %s, not %s", what, got, want).isLessThan(allowed);
    }
  }
}
