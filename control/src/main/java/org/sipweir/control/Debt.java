package org.sipweir.control;

/**
 * Refuses a share of requests evenly, by counting the refusals that are owed. Work with a claim may
 * run the debt up a little, and other work then pays it, so the total is met either way.
 */
final class Debt {
  private static final double ROOM = 8;
  private static final double MOST = 64;

  private double owed;

  /** A request has come, of which {@code share} are to be refused. */
  void incur(double share) {
    owed = share > 0 ? Math.min(MOST, owed + share) : 0;
  }

  double pressure() {
    return owed < 1 ? Pressure.NONE : Pressure.past(owed - 1, ROOM);
  }

  void pay() {
    owed = Math.max(0, owed - 1);
  }
}
