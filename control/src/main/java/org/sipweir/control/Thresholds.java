package org.sipweir.control;

/**
 * The bilevel thresholds, in requests of backlog.
 *
 * @param low L: overload ends below it
 * @param high H: overload starts at it
 * @param limit R: requests of admitted calls wait from it
 */
public record Thresholds(int low, int high, int limit) {
  /** The largest R. */
  public static final int MAX = 100_000;

  /** Checks that {@code 0 < L < H < R <= MAX}. */
  public Thresholds {
    if (low <= 0 || low >= high || high >= limit || limit > MAX) {
      throw new IllegalArgumentException(
          "thresholds must satisfy 0 < low < high < limit <= %d, but are %d, %d, %d"
              .formatted(MAX, low, high, limit));
    }
  }
}
