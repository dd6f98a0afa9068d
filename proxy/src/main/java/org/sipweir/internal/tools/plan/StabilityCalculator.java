package org.sipweir.internal.tools.plan;

import java.util.List;
import org.sipweir.model.Stability;

/** The flags and figures of {@code sipweir model stability}. */
final class StabilityCalculator extends Calculator {
  private static final Flag LAMBDA =
      Flag.rate("lambda", "Arrival rate of original requests", "above 0");
  private static final Flag MU = Flag.rate("mu", "Service rate", "above 0");
  private static final Flag T1 =
      Flag.time("t1", "First retransmission interval, 0.5 s in SIP", "above 0");

  StabilityCalculator() {
    super(
        "stability",
        "The backlog below which retransmissions cannot swamp a server.",
        "An unanswered INVITE is resent six times at doubling intervals, and every copy "
            + "costs a full service. Below the bound the queue stays bounded, though it need "
            + "not drain.",
        List.of(LAMBDA, MU, T1),
        List.of(
            "--lambda 200 --mu 1000 --t1 0.5",
            "--mu 1000 --t1 0.5 --sweep lambda=100:1000:5 --plot stability.png"));
  }

  @Override
  Solution solve(Inputs in) {
    var model = Stability.solve(in.number(LAMBDA), in.number(MU), in.number(T1));
    return Solution.of(
        new Figure("bound", model.bound(), Unit.REQUESTS, "any smaller backlog is safe"),
        new Figure(
            "retransmissions",
            model.retransmissions(),
            Unit.COPIES,
            "of each request that the server can carry"));
  }
}
