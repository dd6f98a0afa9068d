package org.sipweir.model;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;

/**
 * The steady state of any finite chain, from its transition rules alone. It shares nothing with the
 * models: it lists every state, and eliminates them in decimals whose exponent cannot overflow.
 */
final class MarkovChain<S> {
  private static final MathContext DIGITS = new MathContext(18);

  interface Rules<S> {
    void from(S state, BiConsumer<S, Double> moveAtRate);
  }

  private final List<S> states = new ArrayList<>();
  private final List<Map<Integer, BigDecimal>> rates = new ArrayList<>();
  private final List<BigDecimal> weights = new ArrayList<>();

  MarkovChain(S start, Rules<S> rules) {
    var numbers = new HashMap<>(Map.of(start, 0));
    states.add(start);
    for (int from = 0; from < states.size(); from++) {
      var row = new HashMap<Integer, BigDecimal>();
      rules.from(
          states.get(from),
          (to, rate) -> {
            if (rate > 0) {
              if (numbers.putIfAbsent(to, states.size()) == null) {
                states.add(to);
              }
              add(row, numbers.get(to), new BigDecimal(rate, DIGITS));
            }
          });
      rates.add(row);
    }
    solve();
  }

  private void solve() {
    for (int last = states.size() - 1; last > 0; last--) {
      int gone = last;
      Map<Integer, BigDecimal> out = new HashMap<>(rates.get(gone));
      out.keySet().removeIf(to -> to >= gone);
      BigDecimal total = out.values().stream().reduce(BigDecimal.ZERO, (a, b) -> a.add(b, DIGITS));
      for (Map<Integer, BigDecimal> row : rates.subList(0, gone)) {
        BigDecimal in = row.computeIfPresent(gone, (to, rate) -> rate.divide(total, DIGITS));
        if (in != null) {
          out.forEach((to, rate) -> add(row, to, in.multiply(rate, DIGITS)));
        }
      }
    }
    weights.add(BigDecimal.ONE);
    for (int to = 1; to < states.size(); to++) {
      BigDecimal weight = BigDecimal.ZERO;
      for (int from = 0; from < to; from++) {
        BigDecimal rate = rates.get(from).get(to);
        if (rate != null) {
          weight = weight.add(weights.get(from).multiply(rate), DIGITS);
        }
      }
      weights.add(weight);
    }
  }

  private static void add(Map<Integer, BigDecimal> row, int to, BigDecimal rate) {
    row.merge(to, rate, (a, b) -> a.add(b, DIGITS));
  }

  double chance(Predicate<S> event) {
    return mean(state -> event.test(state) ? 1 : 0);
  }

  double mean(ToDoubleFunction<S> value) {
    return ratio(value, state -> 1);
  }

  /** One mean over another, right even where both are too small for a double. */
  double ratio(ToDoubleFunction<S> above, ToDoubleFunction<S> below) {
    return sum(above).divide(sum(below), DIGITS).doubleValue();
  }

  private BigDecimal sum(ToDoubleFunction<S> value) {
    BigDecimal sum = BigDecimal.ZERO;
    for (int i = 0; i < states.size(); i++) {
      var factor = new BigDecimal(value.applyAsDouble(states.get(i)), DIGITS);
      sum = factor.signum() == 0 ? sum : sum.add(weights.get(i).multiply(factor), DIGITS);
    }
    return sum;
  }
}
