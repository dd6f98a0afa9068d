package org.sipweir.control.internal.estimate;

import org.sipweir.control.Behaviour;

/** The plain value behind {@link Behaviour}. */
public record Figures(
    double newWorkLoss, double admittedLoss, double waitSeconds, double onsetsPerSecond)
    implements Behaviour {
  public static final Figures IDLE = new Figures(0, 0, 0, 0);
}
