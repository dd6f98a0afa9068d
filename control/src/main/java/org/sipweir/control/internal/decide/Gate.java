package org.sipweir.control.internal.decide;

import java.util.EnumMap;
import java.util.Map;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import org.sipweir.control.AdmissionPolicy;
import org.sipweir.control.ControlSettings;
import org.sipweir.control.Feedback;
import org.sipweir.control.FeedbackAlgorithm;
import org.sipweir.control.Mode;
import org.sipweir.control.Refusal;
import org.sipweir.control.Thresholds;
import org.sipweir.control.Work;
import org.sipweir.control.internal.estimate.Estimate;
import org.sipweir.control.internal.model.Limits;
import org.sipweir.control.internal.observe.Backlog;
import org.sipweir.control.internal.observe.CallCount;
import org.sipweir.control.internal.observe.Instructions;
import org.sipweir.control.internal.observe.Observer;

/**
 * One pool's view of everything that limits new work for one server: the backlog, the calls in
 * progress and their audio, a rate at which the server refuses, and its feedback. The tightest one
 * sets the {@link Pressure}. Rates are split evenly between the pools of a group.
 */
public final class Gate {
  /** A rate lets so many pass at once, which covers the chance bunching of a few callers. */
  private static final double LEAST_BURST = 4;

  /** Or what it allows in this time, if that is more: a few ticks. */
  private static final double BURST_SECONDS = 0.05;

  /** A paced call may be early by the time in which so many are offered: one nearly always is. */
  private static final double PACE_TOLERANCE = 2;

  /** During a drain only those far behind their share pass, or the backlog would never fall. */
  private static final double DRAIN_PRESSURE = 0.5;

  /** When sources compete, this share of the calls is kept for those that have had too few. */
  private static final double ROOM_FOR_CLAIMS = 0.03;

  /**
   * Only BYEs relieve a server that has too many calls, and Asterisk then takes some 10 s for each,
   * many at a time. So the thresholds give way to this many, about what a socket's buffer holds.
   */
  private static final int RELIEF_WINDOW = 256;

  private final Backlog backlog;
  private final CallCount calls;
  private final Instructions instructions;
  private final ModeSwitch modes;
  private final int pools;
  private final Map<Work, LeakyBucket> serverLimits = new EnumMap<>(Work.class);
  private final LeakyBucket feedbackRate = new LeakyBucket();
  private final LeakyBucket pace = new LeakyBucket();
  private final LeakyBucket background = new LeakyBucket();
  private final RefusalQuota feedbackLoss = new RefusalQuota();
  private final WouldBeLoad wouldBe;
  private Rule rule = new BilevelRule();
  private boolean observing;
  private boolean full;
  private double pressure;
  private Refusal reason = Refusal.OVERLOAD;
  private boolean blockedByCalls;

  /** A gate for one of so many pools. */
  public Gate(Observer observer, ModeSwitch modes, int pools) {
    backlog = observer.backlog();
    calls = observer.calls();
    instructions = observer.instructions();
    this.modes = modes;
    this.pools = pools;
    wouldBe = new WouldBeLoad(backlog, pools);
  }

  /** Takes the rule and policy of these settings. */
  public void use(ControlSettings settings, RandomGenerator random) {
    rule = Rule.of(settings, random);
    observing = settings.admission() == AdmissionPolicy.OBSERVE;
  }

  /** Brings the mode up to date with the backlog. */
  public Mode mode(Limits limits, long now) {
    return modes.follow(rule, backlog.size(), limits.thresholds(), now);
  }

  /** Whether a request of an admitted call may go, beside so many that have no answer yet. */
  public boolean hasRoomToFollow(int unanswered, Estimate estimate, Limits limits, long now) {
    boolean blocking = mode(limits, now) == Mode.BLOCKING;
    boolean overfull = estimate.room().timing().late() && calls.count() > limits.calls().high();
    return overfull ? unanswered * pools < RELIEF_WINDOW : !blocking;
  }

  /**
   * Offers one piece of new work. Follow with {@link #onAdmitted} or {@link #onTurnedAway}.
   *
   * @param contested whether more than one source is offering this kind
   */
  public double offer(Work kind, boolean contested, Estimate estimate, Limits limits, long now) {
    pressure = backlogPressure(estimate.setUp().drainTo(), limits, now);
    reason = Refusal.OVERLOAD;
    blockedByCalls = false;
    if (kind == Work.CALL && limits.calls().isLimited()) {
      double byCalls = callPressure(limits.calls(), estimate, contested, now);
      blockedByCalls = byCalls > Pressure.NONE && byCalls >= pressure;
      tighten(byCalls, Refusal.OVERLOAD);
    } else if (kind != Work.CALL && estimate.room().limitsBackground()) {
      tighten(ratePressure(background, estimate.room().backgroundRate(), now), Refusal.OVERLOAD);
    }
    Feedback feedback = instructions.feedback(now);
    feedbackLoss.incur(lossShare(feedback));
    Double limit = estimate.serverLimits().get(kind);
    // A server that gives feedback has said what it wants; its 503s need no second answer.
    if (feedback != null) {
      tighten(feedbackPressure(feedback, now), Refusal.FEEDBACK);
    } else if (limit != null) {
      tighten(ratePressure(serverLimit(kind), limit, now), Refusal.SERVER_LIMIT);
    }
    return pressure;
  }

  /** Which limit set the pressure of the last offer. */
  public Refusal reason() {
    return reason;
  }

  /** Whether that was the limit on calls in progress. */
  public boolean isBlockedByCalls() {
    return blockedByCalls && reason == Refusal.OVERLOAD;
  }

  /** The work last offered has been let in. */
  public void onAdmitted(Work kind) {
    serverLimit(kind).add();
    feedbackRate.add();
    wouldBe.onAdmitted();
    (kind == Work.CALL ? pace : background).add();
  }

  /** The work last offered has not been sent here. */
  public void onTurnedAway() {
    feedbackLoss.pay();
  }

  /** A request that must pass has gone out. Feedback covers those too (RFC 7339, 5.3). */
  public void onUnrefusable(long now) {
    feedbackRate.add();
    feedbackLoss.incur(lossShare(instructions.feedback(now)));
  }

  /** In observe mode: one of the later requests of a call has gone out. */
  public void onFollowed() {
    wouldBe.onFollowed();
  }

  /** In observe mode: work was let in that the last offer had no room for. */
  public void onOverruled() {
    wouldBe.onOverruled();
  }

  private double backlogPressure(int drainTo, Limits limits, long now) {
    Thresholds thresholds = limits.thresholds();
    Mode mode = mode(limits, now);
    int size = backlog.size();
    if (observing) {
      size = wouldBe.backlog();
      mode = wouldBe.mode(rule, size, thresholds);
    }
    double draining = drainTo > 0 && size >= drainTo ? DRAIN_PRESSURE : Pressure.NONE;
    if (rule.refuses(mode, now) || size >= thresholds.limit()) {
      int room = thresholds.limit() - thresholds.high();
      return Math.max(draining, Pressure.past(size - thresholds.high(), room));
    }
    return draining;
  }

  private double callPressure(Limits.Calls limit, Estimate estimate, boolean contested, long now) {
    int count = observing ? wouldBe.calls(calls.count()) : calls.count();
    int room =
        contested && limit.oversubscribed() ? (int) Math.ceil(ROOM_FOR_CLAIMS * limit.high()) : 0;
    room = Math.min(room, limit.low() - 1);
    full = count + room >= (full ? limit.low() : limit.high());
    if (count >= limit.reserve()) {
      return Pressure.CLOSED;
    }
    double counted = full ? Pressure.past(count + room - limit.high(), room) : Pressure.NONE;
    return limit.pace() < Double.POSITIVE_INFINITY
        ? Math.max(counted, pacePressure(limit.pace(), estimate.calls().offeredRate(), now))
        : counted;
  }

  /** Set-ups that come together delay the audio too, so they bunch no more than the pace needs. */
  private double pacePressure(double total, double offered, long now) {
    double rate = total / pools;
    double tolerance =
        Math.max(PACE_TOLERANCE * Math.min(1, total / offered), rate * BURST_SECONDS / 2);
    return pace.pressure(rate, tolerance, burst(rate) / 2, now);
  }

  private double feedbackPressure(Feedback feedback, long now) {
    return switch (feedback.algorithm()) {
      case LOSS -> feedback.oc() == 100 ? Pressure.CLOSED : feedbackLoss.pressure();
      case RATE ->
          feedback.oc() == 0 ? Pressure.CLOSED : ratePressure(feedbackRate, feedback.oc(), now);
    };
  }

  private double ratePressure(LeakyBucket bucket, double total, long now) {
    double burst = burst(total / pools);
    return bucket.pressure(total / pools, burst, burst, now);
  }

  private double burst(double rate) {
    return Math.max(LEAST_BURST / Math.sqrt(pools), rate * BURST_SECONDS);
  }

  private LeakyBucket serverLimit(Work kind) {
    return serverLimits.computeIfAbsent(kind, any -> new LeakyBucket());
  }

  private void tighten(double other, Refusal otherReason) {
    if (other > pressure) {
      pressure = other;
      reason = otherReason;
    }
  }

  private static double lossShare(@Nullable Feedback feedback) {
    return feedback != null && feedback.algorithm() == FeedbackAlgorithm.LOSS
        ? feedback.oc() / 100.0
        : 0;
  }
}
