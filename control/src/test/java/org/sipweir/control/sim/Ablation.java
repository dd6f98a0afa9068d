package org.sipweir.control.sim;

import static java.util.Map.entry;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.LongStream;
import org.sipweir.control.sim.Draw.Kind;
import org.sipweir.control.sim.Draw.Trait;
import org.sipweir.control.sim.Trial.Result;

/** Plays the first draws of one sort, for bench/run ablate to compare builds of the control on. */
public final class Ablation {
  private static final int DRAWS = 20;

  /** Congestion comes under capacity only, so for these draws it is the harm that is printed. */
  private static final String CONGESTED = "congested paths";

  private static final Map<String, Predicate<Draw>> SORTS =
      Map.ofEntries(
          entry("proxies", draw -> draw.kind() == Kind.PROXY),
          entry(
              "ringing or far ends",
              draw -> draw.kind() == Kind.PROXY && draw.ringMax() + draw.farEnd() > 1),
          entry("many queues", draw -> has(draw, Trait.MANY_QUEUES)),
          entry("OPTIONS skip the queue", draw -> has(draw, Trait.QUICK_OPTIONS)),
          entry("early 100, ringing", draw -> has(draw, Trait.EARLY_TRYING) && draw.ringMax() > 1),
          entry("proxies that name themselves", Draw::namesItself),
          entry("media servers", Ablation::ownsItsAudio),
          entry("long ringing", draw -> ownsItsAudio(draw) && draw.ringMin() > draw.hold() / 3),
          entry("machines that stall", draw -> ownsItsAudio(draw) && draw.stolen() > 0.1),
          entry(
              "audio at another address, unknown server",
              draw -> draw.kind() != Kind.PROXY && !ownsItsAudio(draw) && !draw.signs()),
          entry(CONGESTED, draw -> ownsItsAudio(draw) && draw.congestion() > 0),
          entry("calls of one length", draw -> ownsItsAudio(draw) && !draw.random()));

  private Ablation() {}

  public static void main(String[] arguments) {
    if (Incidents.ALL.containsKey(arguments[0])) {
      System.out.println(Incidents.ALL.get(arguments[0]).get());
      return;
    }
    List<Draw> draws =
        LongStream.iterate(1, seed -> seed + 1)
            .mapToObj(Draw::of)
            .filter(SORTS.get(arguments[0]))
            .limit(DRAWS)
            .toList();
    List<Result> results = draws.parallelStream().map(Trial::of).toList();
    System.out.printf(
        Locale.ROOT,
        "%d hold; goodput %.2f, %s%n",
        results.stream().filter(Result::holds).count(),
        mean(results, Result::goodput),
        cost(arguments[0], results));
  }

  private static String cost(String sort, List<Result> results) {
    if (sort.equals(CONGESTED)) {
      return String.format(Locale.ROOT, "harm %.1f%%", 100 * mean(results, Result::harm));
    }
    return results.get(0).draw().kind() == Kind.PROXY
        ? String.format(Locale.ROOT, "p99 %.2f s", mean(results, Result::setup))
        : String.format(Locale.ROOT, "voice %.3f", mean(results, Result::voice));
  }

  private static boolean ownsItsAudio(Draw draw) {
    return draw.kind() != Kind.PROXY && !has(draw, Trait.OTHER_MEDIA_ADDRESS);
  }

  private static boolean has(Draw draw, Trait trait) {
    return draw.traits().contains(trait);
  }

  private static double mean(List<Result> results, ToDoubleFunction<Result> figure) {
    return results.stream().mapToDouble(figure).filter(Double::isFinite).average().orElseThrow();
  }
}
