package org.sipweir.internal.tools.plan;

import java.math.BigDecimal;
import java.util.List;
import org.sipweir.internal.tools.plan.Flag.Kind;
import org.sipweir.internal.tools.plan.ResultTable.Column;
import org.sipweir.model.Fluid;

/** The flags and figures of {@code sipweir model fluid}. */
final class FluidCalculator extends Calculator {
  private static final Flag LAMBDA =
      Flag.rate("lambda", "Arrival rate of original requests", "above 0");
  private static final Flag MU = Flag.rate("mu", "Normal service rate", "above 0");
  private static final Flag T1 =
      Flag.time("t1", "First retransmission interval, 0.5 s in SIP", "above 0");
  private static final Flag SLOT = Flag.time("slot", "Time step", "t1 divided by a whole number");
  private static final Flag DURATION =
      Flag.time("duration", "Length of the run", "above 0, at most 10000000 slots");
  private static final Flag Q0 =
      Flag.of("q0", Kind.NUMBER, Unit.REQUESTS, "Backlog at time 0", "0 or more").byDefault("0");
  private static final Flag SLOW_MU =
      Flag.rate("slow-mu", "Service rate from time 0 to slow-until", "0 or more")
          .byDefault("no slowdown");
  private static final Flag SLOW_UNTIL =
      Flag.time("slow-until", "When the slowdown ends", "0 or more").byDefault("no slowdown");
  private static final Flag CONTROL =
      Flag.toggle("control", "Withhold retransmissions as the smoothed queue grows");
  private static final Flag Q_MIN =
      Flag.of(
              "q-min",
              Kind.NUMBER,
              Unit.REQUESTS,
              "Every copy is sent up to this queue",
              "below q-max")
          .byDefault("0.2 mu t1");
  private static final Flag Q_MAX =
      Flag.of("q-max", Kind.NUMBER, Unit.REQUESTS, "No copy is sent from this queue", "above q-min")
          .byDefault("mu t1");
  private static final Flag WEIGHT =
      Flag.of(
              "weight",
              Kind.NUMBER,
              Unit.FRACTION,
              "Weight of each slot in the smoothed queue",
              "above 0, at most 1")
          .byDefault("0.1");

  FluidCalculator() {
    super(
        "fluid",
        "The queue over time after a burst or a slowdown, with retransmissions.",
        "Requests flow evenly into one queue of unlimited room. Those still unanswered "
            + "are resent on the timers of INVITE, and every copy costs a full service.",
        List.of(
            LAMBDA, MU, T1, SLOT, DURATION, Q0, SLOW_MU, SLOW_UNTIL, CONTROL, Q_MIN, Q_MAX, WEIGHT),
        List.of(
            "--lambda 200 --mu 1000 --t1 0.5 --slot 0.05 --duration 50 --q0 5500",
            "--lambda 200 --mu 1000 --t1 0.5 --slot 0.05 --duration 60 --slow-mu 100 "
                + "--slow-until 30 --control --plot fluid.png"));
  }

  @Override
  Solution solve(Inputs in) {
    double slot = in.number(SLOT);
    Fluid run = scenario(in).solve(slot, in.number(DURATION));
    var exactSlot = BigDecimal.valueOf(slot); // so that three slots of 0.1 read as 0.3
    var series =
        new ResultTable(
            run.slots() + 1,
            new Column(
                "time", Unit.TIME, n -> exactSlot.multiply(BigDecimal.valueOf(n)).doubleValue()),
            List.of(
                new Column("queue", Unit.REQUESTS, run::queue),
                new Column(
                    "retransmissionRate",
                    Unit.RATE,
                    n -> n == 0 ? 0 : run.retransmissionRate(n - 1))));
    return Solution.of(
            new Figure("finalQueue", run.finalQueue(), Unit.REQUESTS, "at the end"),
            new Figure("peakQueue", run.peakQueue(), Unit.REQUESTS, "at the worst"),
            new Figure(
                "drainedAt",
                run.drainedAt().orElse(Double.NaN),
                Unit.TIME,
                "when the queue empties for good, if it does"))
        .withSeries(series, false);
  }

  private static Fluid.Scenario scenario(Inputs in) {
    Fluid.Scenario scenario =
        Fluid.scenario(in.number(LAMBDA), in.number(MU), in.number(T1))
            .initialQueue(in.number(Q0, 0))
            .control(in.isOn(CONTROL));
    if (in.has(SLOW_MU) != in.has(SLOW_UNTIL)) {
      throw new BadInput("--slow-mu and --slow-until must be given together");
    }
    if (in.has(SLOW_MU)) {
      scenario.slowdown(in.number(SLOW_MU), in.number(SLOW_UNTIL));
    }
    if (in.has(Q_MIN)) {
      scenario.qMin(in.number(Q_MIN));
    }
    if (in.has(Q_MAX)) {
      scenario.qMax(in.number(Q_MAX));
    }
    if (in.has(WEIGHT)) {
      scenario.weight(in.number(WEIGHT));
    }
    return scenario;
  }
}
