package org.sipweir.internal.tools.plan;

import java.util.List;
import org.sipweir.internal.tools.plan.Flag.Kind;
import org.sipweir.model.ServiceLaw;
import org.sipweir.model.Throttle;

/** The flags and figures of {@code sipweir model throttle}. */
final class ThrottleCalculator extends Calculator {
  private static final Flag RHO =
      Flag.of("rho", Kind.NUMBER, Unit.LOAD, "Load offered, where 1 is capacity", "above 0");
  private static final Flag THROTTLE =
      Flag.of(
          "throttle",
          Kind.NUMBER,
          Unit.FRACTION,
          "Fraction of the load removed in congestion",
          "from 0 to 1, leaving a load below 1");
  private static final Flag ABATE =
      Flag.count("abate", "Congestion ends at this count", "at least 1");
  private static final Flag ONSET =
      Flag.count("onset", "Congestion starts above this count", "from abate to 20000");
  private static final Flag SERVICE =
      Flag.of(
              "service",
              Kind.WORD,
              Unit.NONE,
              "Law of the service time",
              "exp, det or erlang:K with K at least 1")
          .byDefault("exp");

  ThrottleCalculator() {
    super(
        "throttle",
        "Load carried and switching rate under a percentage throttle with hysteresis.",
        "Poisson arrivals meet one server with unlimited room, whose mean service time is"
            + " the unit of time. The mode changes only at a departure, by the count that it "
            + "leaves behind.",
        List.of(RHO, THROTTLE, ABATE, ONSET, SERVICE),
        List.of(
            "--rho 1.5 --throttle 0.5 --abate 50 --onset 62 --service exp",
            "--rho 1.5 --throttle 0.5 --onset 62 --service erlang:3 --sweep abate=30,40,50,62"));
  }

  @Override
  Solution solve(Inputs in) {
    var model =
        Throttle.solve(
            in.number(RHO),
            in.number(THROTTLE),
            in.whole(ABATE),
            in.whole(ONSET),
            in.has(SERVICE) ? law(in.text(SERVICE)) : ServiceLaw.exponential());
    return Solution.of(
        new Figure("pEmpty", model.pEmpty(), Unit.FRACTION, "of departures leave nobody behind"),
        new Figure("acceptedLoad", model.acceptedLoad(), Unit.FRACTION, "of time the server works"),
        new Figure("pCongested", model.pCongested(), Unit.FRACTION, "of time the throttle is on"),
        new Figure("meanInSystem", model.meanInSystem(), Unit.REQUESTS, "left behind, on average"),
        new Figure(
            "customersPerCycle",
            model.customersPerCycle(),
            Unit.DEPARTURES,
            "from one onset to the next"));
  }

  private static ServiceLaw law(String text) {
    if (text.matches("erlang:[0-9]{1,9}")) {
      return ServiceLaw.erlang(Integer.parseInt(text.substring("erlang:".length())));
    }
    return switch (text) {
      case "exp" -> ServiceLaw.exponential();
      case "det" -> ServiceLaw.deterministic();
      default -> throw SERVICE.unreadable(text);
    };
  }
}
