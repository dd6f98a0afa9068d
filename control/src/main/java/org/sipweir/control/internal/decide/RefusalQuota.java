package org.sipweir.control.internal.decide;

/**
 * Refuses a share of requests evenly, by counting the refusals that are owed. Work with a claim may
 * put a refusal off, and other work then takes it, so the total is met either way.
 */
public final class RefusalQuota {
  /** So many refusals may be put off for work with a claim. */
  private static final double ROOM = 8;

  /** Beyond this, refusals owed from a time with no new work are forgiven. */
  private static final double MOST = 64;

  private double owed;

  /** A request has come, of which {@code share} are to be refused. */
  public void incur(double share) {
    owed = share > 0 ? Math.min(MOST, owed + share) : 0;
  }

  public double pressure() {
    return owed < 1 ? Pressure.NONE : Pressure.past(owed - 1, ROOM);
  }

  public void pay() {
    owed = Math.max(0, owed - 1);
  }
}
