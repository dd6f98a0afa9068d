package org.sipweir.internal.tools.plan;

import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Results along an axis, which is time or a swept flag. Values are fetched by row, not copied. */
record ResultTable(int rows, Column axis, List<Column> results) {
  record Column(String key, Unit unit, IntToDoubleFunction values) {
    static Column of(String key, Unit unit, double[] values) {
      return new Column(key, unit, row -> values[row]);
    }

    double at(int row) {
      return values.applyAsDouble(row);
    }
  }

  List<Column> columns() {
    return Stream.concat(Stream.of(axis), results.stream()).toList();
  }

  /** The table with just these results, or with all if none is named. */
  ResultTable only(List<String> keys) {
    List<String> known = results.stream().map(Column::key).toList();
    for (String key : keys) {
      if (!known.contains(key)) {
        throw new BadInput(
            "--columns must be among " + String.join(", ", known) + ", not '" + key + "'");
      }
    }
    List<Column> chosen =
        keys.stream().distinct().map(key -> results.get(known.indexOf(key))).toList();
    return keys.isEmpty() ? this : new ResultTable(rows, axis, chosen);
  }

  /**
   * Evenly spaced rows at a round interval, at most about {@code most}, with the first and last.
   */
  int[] sample(int most) {
    int interval = 1;
    for (int turn = 0; (rows - 1) / interval > most; turn++) {
      interval = turn % 3 == 1 ? interval * 5 / 2 : interval * 2; // 1, 2, 5, 10, 20, 50 ...
    }
    int step = interval;
    int first = axis.at(0) == 1 ? 1 : 0; // so that an axis that counts from 1 shows 10, 20, 30
    return IntStream.range(0, rows)
        .filter(row -> row == 0 || row == rows - 1 || (row + first) % step == 0)
        .toArray();
  }
}
