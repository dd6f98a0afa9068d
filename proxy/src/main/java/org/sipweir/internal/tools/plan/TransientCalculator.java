package org.sipweir.internal.tools.plan;

import java.util.Arrays;
import java.util.List;
import org.sipweir.internal.tools.plan.Flag.Kind;
import org.sipweir.internal.tools.plan.ResultTable.Column;
import org.sipweir.model.Transient;

/** The flags and figures of {@code sipweir model transient}. */
final class TransientCalculator extends Calculator {
  private static final Flag SOURCES =
      Flag.of(
          "sources",
          Kind.WHOLE,
          Unit.SOURCES,
          "Number of sources",
          "from 1 to 4999, or fewer with over two rates");
  private static final Flag RATES =
      Flag.of(
          "rates",
          Kind.LIST,
          Unit.RATE,
          "A source's rate at each step, full rate first",
          "at least two, the first above 0 and the others 0 or more");
  private static final Flag T30 =
      Flag.time("t30", "Mean time for a source to recover one step", "above 0");
  private static final Flag MU = Flag.rate("mu", "Service rate", "above 0");
  private static final Flag ABATE =
      Flag.count("abate", "Congestion ends at this count", "at least 1");
  private static final Flag ONSET =
      Flag.count("onset", "Congestion starts above this count", "at least abate");
  private static final Flag BUFFER =
      Flag.count("buffer", "Arrivals are lost at this count", "above onset, at most 1000000");
  private static final Flag START_QUEUE =
      Flag.count(
              "start-queue",
              "Count at the start",
              "0 to onset, or abate + 1 to buffer if congested")
          .byDefault("0");
  private static final Flag START_CONGESTED = Flag.toggle("start-congested", "Start in congestion");
  private static final Flag START_THROTTLED =
      Flag.of(
              "start-throttled",
              Kind.WHOLE,
              Unit.SOURCES,
              "Sources that start one step down",
              "0 to sources")
          .byDefault("0");
  private static final Flag ARRIVALS =
      Flag.count("arrivals", "How many arrivals to follow", "from 1 to 1000000");

  TransientCalculator() {
    super(
        "transient",
        "Delay and loss, arrival by arrival, when sources are throttled in steps.",
        "Poisson sources share one exponential server. Counts include the request in "
            + "service. An arrival that finds congestion moves its source to the next rate, "
            + "from which it recovers a step at a time. JSON gives an array for each result, "
            + "with an entry for each arrival.",
        List.of(
            SOURCES,
            RATES,
            T30,
            MU,
            ABATE,
            ONSET,
            BUFFER,
            START_QUEUE,
            START_CONGESTED,
            START_THROTTLED,
            ARRIVALS),
        List.of(
            "--sources 10 --rates 0.08,0.04 --t30 100 --mu 1 --abate 25 --onset 40 --buffer "
                + "50 --start-queue 41 --start-congested --start-throttled 1 --arrivals 500 --plot "
                + "transient.png"));
  }

  @Override
  Solution solve(Inputs in) {
    Transient run =
        Transient.scenario(in.whole(SOURCES), in.list(RATES), in.number(T30), in.number(MU))
            .thresholds(in.whole(ABATE), in.whole(ONSET), in.whole(BUFFER))
            .start(in.whole(START_QUEUE, 0), in.isOn(START_CONGESTED), in.whole(START_THROTTLED, 0))
            .solve(in.whole(ARRIVALS));
    double[] delay = run.meanDelay();
    double[] loss = run.loss();
    double[] fullRate = run.meanFullRateSources();
    var series =
        new ResultTable(
            loss.length,
            new Column("arrival", Unit.NONE, n -> n + 1),
            List.of(
                Column.of("meanDelay", Unit.TIME, delay),
                Column.of("delayVariance", Unit.TIME_SQUARED, run.delayVariance()),
                Column.of("loss", Unit.PROBABILITY, loss),
                Column.of("meanFullRateSources", Unit.SOURCES, fullRate)));
    int last = loss.length - 1;
    return Solution.of(
            new Figure(
                "peakMeanDelay", peak(delay), Unit.TIME, "mean wait of the worst-placed arrival"),
            new Figure("finalMeanDelay", delay[last], Unit.TIME, "mean wait of the last arrival"),
            new Figure(
                "peakLoss", peak(loss), Unit.PROBABILITY, "of losing the worst-placed arrival"),
            new Figure("finalLoss", loss[last], Unit.PROBABILITY, "of losing the last arrival"),
            new Figure(
                "finalFullRateSources", fullRate[last], Unit.SOURCES, "unthrottled at the end"))
        .withSeries(series, true);
  }

  private static double peak(double[] values) {
    return Arrays.stream(values).max().orElseThrow();
  }
}
