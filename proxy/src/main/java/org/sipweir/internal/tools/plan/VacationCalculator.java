package org.sipweir.internal.tools.plan;

import java.util.List;
import org.sipweir.model.Vacation;

/** The flags and figures of {@code sipweir model vacation}. */
final class VacationCalculator extends Calculator {
  private static final Flag LAMBDA = Flag.rate("lambda", "Arrival rate", "above 0");
  private static final Flag MU = Flag.rate("mu", "Service rate", "above 0");
  private static final Flag VACATION_RATE =
      Flag.rate("vacation-rate", "1 over the mean length of a vacation", "above 0");
  private static final Flag LOW =
      Flag.count("low", "L: congestion ends when this many wait", "at least 1");
  private static final Flag LIMIT =
      Flag.count("limit", "R: congestion starts when this many wait", "above low, at most 1000000");

  VacationCalculator() {
    super(
        "vacation",
        "Loss and wait under on/off control, for a server that leaves when idle.",
        "Poisson arrivals meet one exponential server, which takes exponential vacations "
            + "whenever it finds nobody waiting. Counts leave out the request in service. In "
            + "congestion every arrival is lost.",
        List.of(LAMBDA, MU, VACATION_RATE, LOW, LIMIT),
        List.of(
            "--lambda 150 --mu 100 --vacation-rate 20 --low 10 --limit 25",
            "--lambda 90 --mu 100 --vacation-rate 20 --low 10 --sweep limit=15:60:5 --csv"));
  }

  @Override
  Solution solve(Inputs in) {
    var model =
        Vacation.solve(
            in.number(LAMBDA),
            in.number(MU),
            in.number(VACATION_RATE),
            in.whole(LOW),
            in.whole(LIMIT));
    return Solution.of(
        new Figure("loss", model.loss(), Unit.FRACTION, "of arrivals lost"),
        new Figure("pVacation", model.pVacation(), Unit.FRACTION, "of time on vacation"),
        new Figure("meanQueue", model.meanQueue(), Unit.REQUESTS, "waiting, on average"),
        new Figure("meanWait", model.meanWait(), Unit.TIME, "mean wait, if accepted"));
  }
}
