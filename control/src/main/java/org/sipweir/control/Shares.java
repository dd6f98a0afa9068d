package org.sipweir.control;

/**
 * Decides who gets through when there is not room for all. A request passes on the best of three
 * claims, each from a {@link FairClock}: of its kind against other kinds, of its source against
 * others of that kind, and, if urgent, on an allowance that sources again share fairly.
 *
 * <p>Sources that send seldom, or are not in the table, form one crowd with one account. A crowd
 * that is no flood has a large weight, since it stands for many honest senders.
 */
final class Shares {
  /** One clock for the sources of each kind, and one for urgent work. */
  static final int CLOCKS = 4;

  private static final int URGENT = CLOCKS - 1;
  private static final Work[] KINDS = Work.values();
  private static final float KNOWN_ACTIVITY = 4;
  private static final double HONEST_CROWD_WEIGHT = 64;
  private static final double LEAST_DEPTH = 16;

  /** A kind weighs as many as its sources, up to this, so a lone flooder cannot take half. */
  private static final int[] MOST_KIND_WEIGHT = {4, 2, 2};

  /**
   * If work passes at more than this pressure on average, savings are too many and are run down.
   */
  private static final double LIGHT_PRESSURE = 0.05;

  private static final double RUN_DOWN = 4;

  final SourceTable table;

  private final int pools;
  private final FairClock kindClock = new FairClock();
  private final double[] kindServed = new double[KINDS.length];
  private final double[] kindWeight = {1, 1, 1};
  private final FairClock[] clocks = {
    new FairClock(), new FairClock(), new FairClock(), new FairClock()
  };
  private final Source crowd = new Source();
  private double crowdWeight = 1;
  private double depth = LEAST_DEPTH;
  private double urgentSpent;
  private int admitted;
  private double passingPressure;
  private long tickedAt;
  private long roundStart;

  Shares(int tableSize, int pools, long seed, long now) {
    table = new SourceTable(tableSize, seed);
    this.pools = pools;
    tickedAt = now;
    roundStart = now;
  }

  /** Decides on one piece of new work from {@code source}, and charges for it if it passes. */
  boolean grant(
      Source source,
      Work kind,
      double weight,
      boolean urgent,
      double urgentShare,
      double pressure) {
    Source account = accountOf(source);
    double sourceWeight = account == crowd ? Math.max(weight, crowdWeight) : weight;
    int k = kind.index;

    boolean passes =
        pressure == Pressure.NONE
            || clocks[k].claim(account.served[k], sourceWeight, depth) >= pressure
            || kindClock.claim(kindServed[k], kindWeight[k], depth) >= pressure
            || (urgent
                && urgentShare > 0
                && pressure < Pressure.CLOSED
                && grantUrgent(account, weight));
    if (passes) {
      account.served[k] = clocks[k].charge(account.served[k], sourceWeight, depth);
      kindServed[k] = kindClock.charge(kindServed[k], kindWeight[k], depth);
      urgentSpent = Math.max(0, urgentSpent - urgentShare);
      admitted++;
      passingPressure += ((urgent ? 0 : Math.min(1, pressure)) - passingPressure) / (2 * depth);
    } else {
      account.served[k] = clocks[k].pardon(account.served[k]);
    }
    return passes;
  }

  /** Whether more than one source has lately offered this kind. */
  boolean contested(Work kind) {
    return table.active(kind) > 1;
  }

  /** Keeps time; {@code window} is the sum of the thresholds H behind this gate. */
  void tick(int window, long now) {
    double seconds = Time.seconds(now - tickedAt);
    depth = Math.max(LEAST_DEPTH, window / (double) pools);
    // The trickle lets an emergency call try a server to which nothing else is admitted.
    urgentSpent = Math.max(0, Math.min(depth, urgentSpent) - seconds / pools);
    passingPressure *= Math.max(0, 1 - seconds / 2);
    if (passingPressure > LIGHT_PRESSURE) {
      for (int k = 0; k < KINDS.length; k++) {
        clocks[k].setBack(RUN_DOWN * (passingPressure - LIGHT_PRESSURE) * depth * seconds);
      }
    }
    tickedAt = now;
    if (now - roundStart >= Time.SECOND) {
      table.endRound(Time.seconds(now - roundStart));
      roundStart = now;
      for (int k = 0; k < KINDS.length; k++) {
        kindWeight[k] = Math.max(1, Math.min(MOST_KIND_WEIGHT[k], table.active(KINDS[k])));
      }
      crowdWeight = crowd.offered <= admitted ? HONEST_CROWD_WEIGHT : 1;
      crowd.offered = 0;
      admitted = 0;
    }
  }

  private Source accountOf(Source source) {
    if (!source.known && source.activity >= KNOWN_ACTIVITY) {
      source.known = true;
      System.arraycopy(crowd.served, 0, source.served, 0, CLOCKS);
    }
    if (source.known) {
      return source;
    }
    crowd.offered++;
    return crowd;
  }

  /** The first half of the allowance is anyone's; the second is for those who have used little. */
  private boolean grantUrgent(Source account, double weight) {
    double half = depth / 2;
    FairClock clock = clocks[URGENT];
    if (urgentSpent > half
        && clock.claim(account.served[URGENT], weight, LEAST_DEPTH)
            < Pressure.past(urgentSpent - half, half)) {
      return false;
    }
    urgentSpent++;
    account.served[URGENT] = clock.charge(account.served[URGENT], weight, LEAST_DEPTH);
    return true;
  }
}
