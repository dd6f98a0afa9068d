package org.sipweir.control.internal.decide;

/**
 * The one scale on which every limit says how little room is left. Work is admitted if its claim
 * (see {@link Shares}) is at least the pressure; claims run from 0 to 1.
 */
public final class Pressure {
  /** Everything passes. */
  public static final double NONE = 0;

  /** Whoever is behind their fair share passes. */
  static final double SLIGHT = 1e-9;

  /** Only urgent work passes. */
  public static final double FULL = 2;

  /** Nothing passes. */
  public static final double CLOSED = Double.POSITIVE_INFINITY;

  private Pressure() {}

  /** The pressure of something that is {@code excess} past its limit and may go {@code room}. */
  static double past(double excess, double room) {
    return excess >= room ? FULL : Math.max(SLIGHT, excess / room);
  }
}
