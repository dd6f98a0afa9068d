package org.sipweir.control;

/** The plain value behind {@link Behaviour}. */
record Figures(double newWorkLoss, double admittedLoss, double waitSeconds, double onsetsPerSecond)
    implements Behaviour {
  static final Figures IDLE = new Figures(0, 0, 0, 0);
}
