package org.sipweir.internal.tools.plan;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toList;

import java.util.Arrays;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.stream.IntStream;
import org.sipweir.internal.tools.plan.ResultTable.Column;
import org.sipweir.internal.tools.plot.Chart;
import org.sipweir.internal.tools.plot.Panel;

/** Results as a chart, with a panel for each unit. */
record PlotOutput(ResultTable table, String timeUnit) {
  /** Rows are thinned to their extremes within this many stretches, several to a pixel. */
  private static final int STRETCHES = 4000;

  /** A panel turns logarithmic when a series in it spans more than this ratio. */
  private static final double WIDE_RANGE = 1e4;

  /** The characters that fit beside a panel. */
  private static final int LONGEST_LABEL = 36;

  Chart chart(String title) {
    var chart = new Chart(title, label(table.axis().key(), table.axis().unit()));
    table.results().stream()
        .collect(groupingBy(Column::unit, LinkedHashMap::new, toList()))
        .forEach((unit, columns) -> chart.add(panel(unit, columns)));
    return chart;
  }

  private Panel panel(Unit unit, List<Column> columns) {
    String named = label(columns.stream().map(Column::key).collect(joining(", ")), unit);
    var panel = new Panel(named.length() <= LONGEST_LABEL ? named : unit.label(timeUnit));
    boolean anyWide = false;
    boolean allSmall = true;
    for (Column column : columns) {
      int[] rows = extremes(column);
      double[] y = Arrays.stream(rows).mapToDouble(column::at).toArray();
      panel.line(column.key(), Arrays.stream(rows).mapToDouble(table.axis()::at).toArray(), y);
      DoubleSummaryStatistics range =
          Arrays.stream(y).filter(value -> value > 0 && Double.isFinite(value)).summaryStatistics();
      // An empty queue must show, whereas a probability of 0 can be left as a gap.
      boolean needsZero = unit != Unit.PROBABILITY && Arrays.stream(y).anyMatch(v -> v == 0);
      anyWide |= range.getMax() > WIDE_RANGE * range.getMin() && !needsZero;
      allSmall &= range.getMax() < 0.01;
    }
    // Fractions and rates that come near 1 read better on a plain axis, however small they start.
    boolean prefersPlain = (unit == Unit.FRACTION || unit == Unit.RATE) && !allSmall;
    return anyWide && !prefersPlain ? panel.logarithmic() : panel;
  }

  /** The rows to draw, in the order of the axis. No peak or trough is left out. */
  private int[] extremes(Column column) {
    int width = Math.max(1, table.rows() / STRETCHES);
    var kept = IntStream.builder();
    for (int from = 0; from < table.rows(); from += width) {
      int least = from;
      int most = from;
      for (int row = from; row < Math.min(table.rows(), from + width); row++) {
        least = column.at(row) < column.at(least) ? row : least;
        most = column.at(row) > column.at(most) ? row : most;
      }
      kept.add(least).add(most);
    }
    return kept.build()
        .distinct()
        .boxed()
        .sorted(Comparator.comparingDouble(table.axis()::at))
        .mapToInt(Integer::intValue)
        .toArray();
  }

  private String label(String key, Unit unit) {
    return unit == Unit.NONE ? key : key + " (" + unit.label(timeUnit) + ")";
  }
}
