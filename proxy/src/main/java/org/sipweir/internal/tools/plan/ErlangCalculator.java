package org.sipweir.internal.tools.plan;

import java.util.List;
import org.sipweir.internal.tools.plan.Flag.Kind;
import org.sipweir.model.Erlang;

/** The flags and figures of {@code sipweir model erlang}. */
final class ErlangCalculator extends Calculator {
  private static final Flag LAMBDA = Flag.rate("lambda", "Arrival rate of calls", "0 or more");
  private static final Flag MU = Flag.rate("mu", "1 over the mean length of a call", "above 0");
  private static final Flag LOW =
      Flag.of(
              "low",
              Kind.WHOLE,
              Unit.CALLS,
              "Calls are admitted again when fewer than this are in progress",
              "from 1 to high")
          .byDefault("high, which is plain Erlang B");
  private static final Flag HIGH =
      Flag.of(
          "high",
          Kind.WHOLE,
          Unit.CALLS,
          "Calls are refused once this many are in progress",
          "from 1 to " + Erlang.MAX_LINES);

  ErlangCalculator() {
    super(
        "erlang",
        "Loss under a limit on calls in progress: Erlang B, with or without hysteresis.",
        "Calls arrive as a Poisson stream, and a refused call neither waits nor returns. "
            + "Plain Erlang B holds for any law of call length; with low below high, lengths are "
            + "taken to be exponential.",
        List.of(LAMBDA, MU, LOW, HIGH),
        List.of(
            "--lambda 5 --mu 0.01 --high 500",
            "--lambda 7.5 --mu 0.01 --high 500 --sweep low=400:500:2 --plot erlang.png"));
  }

  @Override
  Solution solve(Inputs in) {
    int high = in.whole(HIGH);
    var model = Erlang.solve(in.number(LAMBDA), in.number(MU), in.whole(LOW, high), high);
    return Solution.of(
        new Figure("loss", model.loss(), Unit.FRACTION, "of calls refused"),
        new Figure("carried", model.carried(), Unit.CALLS, "in progress, on average"),
        new Figure("onsetRate", model.onsetRate(), Unit.RATE, "how often refusal starts"),
        new Figure("meanSpell", model.meanSpell(), Unit.TIME, "mean length of a spell of refusal"));
  }
}
