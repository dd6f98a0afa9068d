package org.sipweir.internal.tools.plan;

import java.util.List;
import org.sipweir.model.Bilevel;
import org.sipweir.model.LumpedBilevel;

/** The flags and figures of {@code sipweir model bilevel}. */
final class BilevelCalculator extends Calculator {
  private static final Flag LAMBDA1 =
      Flag.rate("lambda1", "Arrival rate of class 1, which has priority", "0 or more");
  private static final Flag LAMBDA2 =
      Flag.rate("lambda2", "Arrival rate of class 2, which is refused first", "0 or more");
  private static final Flag MU1 = Flag.rate("mu1", "Service rate of class 1", "above 0");
  private static final Flag MU2 = Flag.rate("mu2", "Service rate of class 2", "above 0");
  private static final Flag LOW =
      Flag.count("low", "L: overload ends below this count", "at least 1");
  private static final Flag HIGH =
      Flag.count("high", "H: overload starts at this count", "above low, at most 250");
  private static final Flag LIMIT =
      Flag.count("limit", "R: blocking starts at this count", "above high, at most 1000000");
  private static final Flag LUMPED =
      Flag.toggle("lumped", "Use the tuner's form, of any size and exact if mu1 = mu2");

  BilevelCalculator() {
    super(
        "bilevel",
        "Loss and wait of two classes under two-level hysteresis.",
        "Two Poisson classes share one exponential server. Counts include the request in "
            + "service. Class 2 is refused from H until the count falls below L (overload), and"
            + " class 1 too from R until it is back at H (blocking).",
        List.of(LAMBDA1, LAMBDA2, MU1, MU2, LOW, HIGH, LIMIT, LUMPED),
        List.of(
            "--lambda1 600 --lambda2 500 --mu1 2000 --mu2 500 --low 15 --high 30 --limit 45",
            "--lambda1 600 --mu1 2000 --mu2 500 --low 15 --high 30 --limit 45 --sweep "
                + "lambda2=100:1000:20 --plot bilevel.png"));
  }

  @Override
  Solution solve(Inputs in) {
    double lambda1 = in.number(LAMBDA1);
    double lambda2 = in.number(LAMBDA2);
    double mu1 = in.number(MU1);
    double mu2 = in.number(MU2);
    int low = in.whole(LOW);
    int high = in.whole(HIGH);
    int limit = in.whole(LIMIT);
    return in.isOn(LUMPED)
        ? answer(LumpedBilevel.solve(lambda1, lambda2, mu1, mu2, low, high, limit))
        : answer(Bilevel.solve(lambda1, lambda2, mu1, mu2, low, high, limit));
  }

  private static Solution answer(Bilevel model) {
    return Solution.of(
        new Figure("loss1", model.loss1(), Unit.FRACTION, "of class 1 refused"),
        new Figure("loss2", model.loss2(), Unit.FRACTION, "of class 2 refused"),
        new Figure("utilization", model.utilization(), Unit.LOAD, "carried by the server"),
        new Figure("queue1", model.queue1(), Unit.REQUESTS, "of class 1 waiting, on average"),
        new Figure("queue2", model.queue2(), Unit.REQUESTS, "of class 2 waiting, on average"),
        new Figure("wait1", model.wait1(), Unit.TIME, "mean wait of class 1, if accepted"),
        new Figure("wait2", model.wait2(), Unit.TIME, "mean wait of class 2, if accepted"),
        new Figure("pNormal", model.pNormal(), Unit.PROBABILITY, "of accepting both classes"),
        new Figure("pOverload", model.pOverload(), Unit.PROBABILITY, "of accepting class 1 only"),
        new Figure("pBlocking", model.pBlocking(), Unit.PROBABILITY, "of accepting nothing"),
        new Figure("onsetRate", model.onsetRate(), Unit.RATE, "how often overload starts"),
        new Figure("meanReturnTime", model.meanReturnTime(), Unit.TIME, "how long it lasts"));
  }

  private static Solution answer(LumpedBilevel model) {
    return Solution.of(
        new Figure("loss1", model.loss1(), Unit.FRACTION, "of class 1 refused"),
        new Figure("loss2", model.loss2(), Unit.FRACTION, "of class 2 refused"),
        new Figure("utilization", model.utilization(), Unit.LOAD, "carried by the server"),
        new Figure("meanQueue", model.meanQueue(), Unit.REQUESTS, "waiting, on average"),
        new Figure("meanWait", model.meanWait(), Unit.TIME, "mean wait, if accepted"),
        new Figure("pNormal", model.pNormal(), Unit.PROBABILITY, "of accepting both classes"),
        new Figure("pOverload", model.pOverload(), Unit.PROBABILITY, "of accepting class 1 only"),
        new Figure("pBlocking", model.pBlocking(), Unit.PROBABILITY, "of accepting nothing"),
        new Figure("onsetRate", model.onsetRate(), Unit.RATE, "how often overload starts"),
        new Figure("meanReturnTime", model.meanReturnTime(), Unit.TIME, "how long it lasts"));
  }
}
