package org.sipweir.internal.tools.plan;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.sipweir.control.Behaviour;
import org.sipweir.control.ControlSettings;
import org.sipweir.control.Thresholds;
import org.sipweir.control.Tuner;
import org.sipweir.control.Tuning;
import org.sipweir.internal.tools.plan.Flag.Kind;
import org.sipweir.model.Erlang;

/** Asks the live proxy's tuner what it would do with a given server and load. */
final class PlanCalculator extends Calculator {
  private static final double LEAST_RATE = 0.001;
  private static final double MOST_RATE = 1e7;
  private static final double LONGEST_CALL_SECONDS = 86_400;

  /** Hysteresis on calls must keep this share of the calls that a plain limit would carry. */
  private static final double KEPT_SHARE = 0.99;

  /** That share is judged at no fewer erlangs than this many times the call limit. */
  private static final double LEAST_OVERLOAD = 1.5;

  private static final Flag CAPACITY =
      Flag.of(
          "capacity",
          Kind.NUMBER,
          Unit.REQUEST_RATE,
          "Requests a second that the server can do, not counting ACK",
          "from 0.001 to 10000000");
  private static final Flag OFFERED =
      Flag.of(
          "offered",
          Kind.NUMBER,
          Unit.REQUEST_RATE,
          "Requests a second that it would get if no call were refused",
          "from 0.001 to 10000000");
  private static final Flag IN_DIALOG_SHARE =
      Flag.of(
              "in-dialog-share",
              Kind.NUMBER,
              Unit.FRACTION,
              "Share of those inside a dialog, 0.5 for calls of one INVITE and one BYE",
              "from 0 to 0.99")
          .byDefault("0.5");
  private static final Flag DELAY_TARGET =
      duration(
          "delay-target", "Longest wait wanted in the server's queue", "from 1ms to 30s", "200ms");
  private static final Flag ROUND_TRIP =
      duration("round-trip", "Network round trip to the server", "from 0s to 30s", "0s");
  private static final Flag T1 =
      duration("t1", "SIP's first retransmission interval", "from 1ms to 30s", "500ms");
  private static final Flag SLOW_CAPACITY =
      Flag.of(
              "slow-capacity",
              Kind.NUMBER,
              Unit.REQUEST_RATE,
              "Capacity during the slowdown of longestSlowdown",
              "from 0 to capacity")
          .byDefault("0, a stall");
  private static final Flag CALL_LIMIT =
      Flag.of(
              "call-limit",
              Kind.WHOLE,
              Unit.CALLS,
              "Calls in progress that the server can hold, given with --call-length",
              "from 1 to " + Erlang.MAX_LINES)
          .byDefault("no limit");
  private static final Flag CALL_LENGTH =
      duration(
          "call-length",
          "Mean length of a call, given with --call-limit",
          "from 1ms to 86400s",
          "none");

  PlanCalculator() {
    super(
        "plan",
        "Shows the thresholds that sipweir would choose for a server, and their effect.",
        "The thresholds and predictions come from the tuner of the live proxy. Refused "
            + "calls send no further requests, so in overload the in-dialog traffic is that of "
            + "the calls admitted. A call limit is judged on its own, as if every new request were "
            + "a call and none were refused for backlog.",
        List.of(
            CAPACITY,
            OFFERED,
            IN_DIALOG_SHARE,
            DELAY_TARGET,
            ROUND_TRIP,
            T1,
            SLOW_CAPACITY,
            CALL_LIMIT,
            CALL_LENGTH),
        List.of(
            "--capacity 1000 --offered 2000 --in-dialog-share 0.5 --delay-target 200ms",
            "--capacity 1000 --sweep offered=500:3000:50 --columns newWorkLoss,meanWait,onsetRate"
                + " --plot plan.png",
            "--capacity 1000 --offered 100 --call-limit 5000 --call-length 120s"));
  }

  @Override
  Solution solve(Inputs in) {
    double capacity = between(in, CAPACITY, 0, LEAST_RATE, MOST_RATE);
    double offered = between(in, OFFERED, 0, LEAST_RATE, MOST_RATE);
    double share = between(in, IN_DIALOG_SHARE, 0.5, 0, 0.99);
    double roundTrip = between(in, ROUND_TRIP, 0, 0, 30);
    double slowCapacity = between(in, SLOW_CAPACITY, 0, 0, capacity);
    ControlSettings defaults = ControlSettings.defaults();
    ControlSettings settings =
        defaults.toBuilder()
            .delayTarget(timer(in, DELAY_TARGET, defaults.delayTarget()))
            .t1(timer(in, T1, defaults.t1()))
            .build();

    double newRate = (1 - share) * offered;
    double inDialogRate = share * Math.min(offered, capacity);
    Tuning tuning = new Tuner(settings).tune(capacity, newRate, inDialogRate, roundTrip);
    Thresholds chosen = tuning.thresholds();
    Behaviour predicted = tuning.predicted();
    double slowdown =
        Slowdown.longestSurvived(offered, capacity, slowCapacity, seconds(settings.t1()));
    var figures =
        new ArrayList<>(
            List.of(
                new Figure(
                    "low", chosen.low(), Unit.REQUESTS, "L: new work is admitted again below this"),
                new Figure(
                    "high",
                    chosen.high(),
                    Unit.REQUESTS,
                    "H: new work is refused from this backlog"),
                new Figure(
                    "limit", chosen.limit(), Unit.REQUESTS, "R: in-dialog requests wait from this"),
                new Figure("newRate", newRate, Unit.REQUEST_RATE, "of new work offered"),
                new Figure(
                    "inDialogRate", inDialogRate, Unit.REQUEST_RATE, "from the calls admitted"),
                new Figure(
                    "newWorkLoss", predicted.newWorkLoss(), Unit.FRACTION, "of new work refused"),
                new Figure(
                    "admittedLoss",
                    predicted.admittedLoss(),
                    Unit.FRACTION,
                    "of in-dialog requests meet R"),
                new Figure("meanWait", predicted.waitSeconds(), Unit.TIME, "in the server's queue"),
                new Figure(
                    "onsetRate",
                    predicted.onsetsPerSecond(),
                    Unit.RATE,
                    "how often overload starts"),
                new Figure(
                    "stabilityBound",
                    tuning.stabilityBound(),
                    Unit.REQUESTS,
                    "below this, retransmissions cannot run away"),
                new Figure(
                    "longestSlowdown",
                    slowdown,
                    Unit.TIME,
                    offered < capacity
                        ? "that the server would survive without sipweir"
                        : "as the load alone would swamp the server without sipweir")));
    if (in.has(CALL_LIMIT) || in.has(CALL_LENGTH)) {
      figures.addAll(callFigures(in, newRate));
    }
    return Solution.of(figures.toArray(Figure[]::new));
  }

  private static List<Figure> callFigures(Inputs in, double callRate) {
    int high = (int) between(in, CALL_LIMIT, 1, 1, Erlang.MAX_LINES);
    double length = between(in, CALL_LENGTH, 1, 0.001, LONGEST_CALL_SECONDS);
    if (!in.has(CALL_LIMIT) || !in.has(CALL_LENGTH)) {
      throw new BadInput("--call-limit and --call-length must be given together");
    }
    double erlangs = callRate * length;
    int low = Erlang.lowestLow(Math.max(erlangs, LEAST_OVERLOAD * high), high, KEPT_SHARE);
    var model = Erlang.solve(callRate, 1 / length, low, high);
    return List.of(
        new Figure("offeredErlangs", erlangs, Unit.LOAD, "calls in progress if none were refused"),
        new Figure("callLow", low, Unit.CALLS, "calls are admitted again below this"),
        new Figure("callHigh", high, Unit.CALLS, "calls are refused from this many in progress"),
        new Figure("callLoss", model.loss(), Unit.FRACTION, "of calls refused at the call limit"),
        new Figure("carriedCalls", model.carried(), Unit.CALLS, "in progress, on average"),
        new Figure(
            "callOnsetRate", model.onsetRate(), Unit.RATE, "how often the call limit is reached"));
  }

  private static Flag duration(String name, String meaning, String range, String absent) {
    return Flag.of(name, Kind.DURATION, Unit.TIME, meaning, range).byDefault(absent);
  }

  private static double between(Inputs in, Flag flag, double absent, double least, double most) {
    double value = in.number(flag, absent);
    if (value < least || value > most) {
      throw flag.unreadable(in.text(flag));
    }
    return value;
  }

  private static Duration timer(Inputs in, Flag flag, Duration absent) {
    return Duration.ofNanos(Math.round(1e9 * between(in, flag, seconds(absent), 0.001, 30)));
  }

  private static double seconds(Duration duration) {
    return duration.toNanos() / 1e9;
  }
}
