package org.sipweir.control.sim;

import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.LongStream;
import org.sipweir.control.sim.Trial.Result;

/**
 * Plays many draws, and prints the share that holds and the worst cases. Its arguments are the
 * first seed and the number of draws.
 */
public final class Survey {
  private static final int WORST = Integer.getInteger("sim.worst", 5);

  private Survey() {}

  public static void main(String[] arguments) {
    long first = Long.parseLong(arguments[0]);
    List<Result> results =
        LongStream.range(first, first + Long.parseLong(arguments[1]))
            .parallel()
            .mapToObj(seed -> Trial.of(Draw.of(seed)))
            .toList();
    report(results, "no harm", Result::harmless, result -> -result.harm());
    report(results, "goodput", Result::productive, Result::goodput);
    report(results, "voice", Result::audible, Result::voice);
    report(results, "recovery", Result::recovers, result -> -result.relapse() - result.stranded());
    for (Draw.Kind kind : Draw.Kind.values()) {
      List<Result> ofKind = results.stream().filter(each -> each.draw().kind() == kind).toList();
      share(ofKind, "all four, " + kind, Result::holds);
    }
    share(results, "all four", Result::holds);
  }

  private static void report(
      List<Result> results, String name, Predicate<Result> holds, ToDoubleFunction<Result> merit) {
    share(results, name, holds);
    results.stream()
        .filter(holds.negate())
        .sorted(Comparator.comparingDouble(merit))
        .limit(WORST)
        .forEach(result -> System.out.println("  " + result));
  }

  private static void share(List<Result> results, String name, Predicate<Result> holds) {
    long count = results.stream().filter(holds).count();
    System.out.printf(
        Locale.ROOT,
        "%s: %d of %d (%.1f%%)%n",
        name,
        count,
        results.size(),
        100.0 * count / results.size());
  }
}
