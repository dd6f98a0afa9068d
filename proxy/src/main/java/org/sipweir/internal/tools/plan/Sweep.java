package org.sipweir.internal.tools.plan;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.sipweir.internal.tools.plan.ResultTable.Column;

/** One numeric flag, taken through several values. */
record Sweep(Flag flag, List<Double> values) {
  private static final int MAX_VALUES = 10_000;
  private static final String FORMS = "FLAG=FROM:TO:STEP or FLAG=A,B,C";

  static Sweep parse(String text, List<Flag> flags) {
    String[] sides = text.split("=", 2);
    if (sides.length != 2) {
      throw new BadInput("--sweep must be " + FORMS + ", not '" + text + "'");
    }
    List<Flag> numeric = flags.stream().filter(Flag::isNumeric).toList();
    List<String> names = numeric.stream().map(Flag::name).toList();
    if (!names.contains(sides[0])) {
      throw new BadInput(
          "--sweep must name one of " + String.join(", ", names) + ", not '" + sides[0] + "'");
    }
    Flag flag = numeric.get(names.indexOf(sides[0]));
    boolean isRange = sides[1].contains(":");
    List<Double> numbers =
        Arrays.stream(sides[1].split(isRange ? ":" : ",", -1)).map(flag::number).toList();
    if (isRange && numbers.size() != 3) {
      throw new BadInput("--sweep must be " + FORMS + ", not '" + text + "'");
    }
    return new Sweep(
        flag, isRange ? range(numbers.get(0), numbers.get(1), numbers.get(2)) : numbers);
  }

  /** Steps in decimal, so that 0.1:0.3:0.1 ends at exactly 0.3. */
  private static List<Double> range(double from, double to, double step) {
    if (step <= 0 || to < from) {
      throw new BadInput("--sweep must have FROM at most TO, and a STEP above 0");
    }
    BigDecimal first = BigDecimal.valueOf(from);
    BigDecimal stride = BigDecimal.valueOf(step);
    BigDecimal steps = BigDecimal.valueOf(to).subtract(first).divideToIntegralValue(stride);
    if (steps.doubleValue() >= MAX_VALUES) {
      throw new BadInput("--sweep must have at most " + MAX_VALUES + " values");
    }
    return IntStream.rangeClosed(0, steps.intValue())
        .mapToObj(i -> first.add(stride.multiply(BigDecimal.valueOf(i))).doubleValue())
        .toList();
  }

  ResultTable run(Calculator calculator, Inputs fixed) {
    // From the largest value down: if a size is too large, that is said before any work is done.
    var answers = new TreeMap<Double, List<Figure>>(Comparator.reverseOrder());
    values.forEach(value -> answers.put(value, List.of()));
    answers.replaceAll((value, none) -> calculator.solve(fixed.with(flag, value)).figures());
    List<List<Figure>> rows = values.stream().map(answers::get).toList();

    var results = new ArrayList<Column>();
    for (Figure figure : rows.get(0)) {
      int index = results.size();
      results.add(new Column(figure.key(), figure.unit(), row -> rows.get(row).get(index).value()));
    }
    return new ResultTable(
        values.size(), new Column(flag.name(), flag.unit(), values::get), results);
  }
}
