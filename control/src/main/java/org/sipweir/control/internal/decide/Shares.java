package org.sipweir.control.internal.decide;

import java.util.List;
import org.sipweir.control.Feedback;
import org.sipweir.control.FeedbackAlgorithm;
import org.sipweir.control.SourceStatus;
import org.sipweir.control.Work;
import org.sipweir.control.internal.util.Time;

/**
 * Decides who gets through when there is not room for all. A request passes on the best of three
 * claims, each from a {@link FairClock}: of its kind against other kinds, of its source against
 * others of that kind, and, if urgent, on an allowance that sources again share fairly.
 *
 * <p>Sources that send seldom, or are not in the table, form one crowd with one account. A crowd
 * that is no flood has a large weight, since it stands for many honest senders.
 */
@SuppressWarnings("EnumOrdinal") // never stored or sent
public final class Shares {
  /** One clock for the sources of each kind, and one for urgent work. */
  static final int CLOCKS = 4;

  private static final int URGENT = CLOCKS - 1;
  private static final Work[] KINDS = Work.values();

  /** A source has a share of its own from about one request in two seconds. */
  private static final float KNOWN_ACTIVITY = 4;

  /** Enough that one flooder takes no more than the many phones leave. */
  private static final double HONEST_CROWD_WEIGHT = 64;

  /** A sender may save up at least so many admissions, which covers its chance bunching. */
  private static final double LEAST_DEPTH = 16;

  /** A kind weighs as many as its sources, up to this, so a lone flooder cannot take half. */
  private static final int[] MOST_KIND_WEIGHT = {4, 2, 2};

  /**
   * If work passes at more than this pressure on average, savings are too many and are run down.
   */
  private static final double LIGHT_PRESSURE = 0.05;

  /** Gain of that correction: at full pressure, savings go in a quarter of a second. */
  private static final double RUN_DOWN = 4;

  /**
   * What admissions earn for urgent work is paid out over this time, as they pause for a second
   * after a flood's first burst.
   */
  private static final double PAYOUT_SECONDS = 1;

  private final SourceTable table;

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
  private double urgentEarned;
  private double urgentSpent;
  private int admitted;
  private double passingPressure;
  private long tickedAt;
  private long roundStart;

  public Shares(int tableSize, int pools, long seed, long now) {
    table = new SourceTable(tableSize, seed);
    this.pools = pools;
    tickedAt = now;
    roundStart = now;
  }

  /** Counts one piece of new work, and returns the entry of its source. */
  public Source onOffered(long key, Work kind) {
    return table.onOffered(key, kind);
  }

  /** The sources that offered the most in the last second. */
  public List<SourceStatus> heaviest() {
    return table.heaviest();
  }

  /**
   * The RFC 7339 or RFC 7415 feedback for a source.
   *
   * @param sequels the later requests that each admission brings
   */
  public Feedback advise(long key, FeedbackAlgorithm algorithm, double sequels, long now) {
    Source source = table.find(key);
    if (source == null || !source.known) {
      return Advice.none(algorithm);
    }
    Advice advice = source.advice == null ? new Advice(source, now) : source.advice;
    source.advice = advice;
    if (advice.isDue(source, now)) {
      advice.revise(source, sequels, pools, now);
    }
    return advice.feedback(algorithm);
  }

  /** Decides on one piece of new work from {@code source}, and charges for it if it passes. */
  public boolean grant(
      Source source,
      Work kind,
      double weight,
      boolean urgent,
      double urgentShare,
      double pressure) {
    Source account = accountOf(source);
    double sourceWeight = account == crowd ? Math.max(weight, crowdWeight) : weight;
    int k = kind.ordinal();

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
      urgentEarned += urgentShare;
      admitted++;
      passingPressure += ((urgent ? 0 : Math.min(1, pressure)) - passingPressure) / (2 * depth);
    } else {
      account.served[k] = clocks[k].pardon(account.served[k]);
    }
    return passes;
  }

  /** Whether more than one source has lately offered this kind. */
  public boolean contested(Work kind) {
    return table.active(kind) > 1;
  }

  /** Keeps time; {@code window} is the sum of the thresholds H behind this gate. */
  public void tick(int window, long now) {
    double seconds = Time.seconds(now - tickedAt);
    double before = depth;
    depth = Math.max(LEAST_DEPTH, window / (double) pools);
    urgentSpent *= Math.min(1, depth / before);
    double paid = urgentEarned * Math.min(1, seconds / PAYOUT_SECONDS);
    urgentEarned -= paid;
    // The trickle lets an emergency call try a server to which nothing else is admitted.
    urgentSpent = Math.max(0, Math.min(depth, urgentSpent) - paid - seconds / pools);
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
