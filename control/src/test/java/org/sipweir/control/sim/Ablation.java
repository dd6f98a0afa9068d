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

  private static final Map<String, Predicate<Draw>> SORTS =
      Map.ofEntries(
          entry("proxies", draw -> draw.kind() == Kind.PROXY),
          entry(
              "ringing or far ends",
              draw -> draw.kind() == Kind.PROXY && draw.ringMax() + draw.farEnd() > 1),
          entry("many queues", draw -> has(draw, Trait.MANY_QUEUES)),
          entry(
              "many queues, early 100",
              draw -> has(draw, Trait.MANY_QUEUES) && has(draw, Trait.EARLY_TRYING)),
          entry("OPTIONS skip the queue", draw -> has(draw, Trait.QUICK_OPTIONS)),
          entry("early 100, ringing", draw -> has(draw, Trait.EARLY_TRYING) && draw.ringMax() > 1),
          entry("media servers", Ablation::ownsItsAudio),
          entry("servers that wander", draw -> ownsItsAudio(draw) && draw.wanders()),
          entry("jitter", draw -> ownsItsAudio(draw) && draw.jitter() > 0.005),
          entry("machines that stall", draw -> ownsItsAudio(draw) && draw.stolen() > 0.1),
          entry(
              "audio at another address", draw -> draw.kind() != Kind.PROXY && !ownsItsAudio(draw)),
          entry("calls of one length", draw -> ownsItsAudio(draw) && !draw.random()));

  private Ablation() {}

  public static void main(String[] arguments) {
    if (!SORTS.containsKey(arguments[0])) {
      longerPath();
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
        draws.get(0).kind() == Kind.PROXY
            ? String.format(Locale.ROOT, "p99 %.2f s", mean(results, Result::setup))
            : String.format(Locale.ROOT, "voice %.3f", mean(results, Result::voice)));
  }

  /** No draw changes its path, so this one case does: by 300 ms, in a threefold overload. */
  private static void longerPath() {
    var world = new World();
    var server = new SimServer(world, 235);
    var callers = new Callers(world, new SimProxy(world).to(server)).offer(3 * 235, 0, 40);
    world.at(5, () -> server.roundTrip = 0.3);
    world.runUntil(40);
    System.out.printf(Locale.ROOT, "goodput %.2f%n", callers.goodput(15, 40) / 235);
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
