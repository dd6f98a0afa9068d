package org.sipweir.internal.tools.plan;

import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntPredicate;
import org.sipweir.internal.tools.plan.ResultTable.Column;

/** Results as aligned columns, for people. */
record TextOutput(PrintWriter out, String timeUnit) {
  void figures(List<Figure> figures) {
    var lines = new ArrayList<List<String>>();
    for (Figure figure : figures) {
      String value = Numbers.readable(figure.value());
      lines.add(List.of(figure.key(), value, figure.unit().label(timeUnit), figure.meaning()));
    }
    align(lines, column -> column == 1);
  }

  void table(ResultTable table, int[] rows) {
    List<Column> columns = table.columns();
    var lines = new ArrayList<List<String>>();
    lines.add(columns.stream().map(Column::key).toList());
    lines.add(columns.stream().map(column -> column.unit().label(timeUnit)).toList());
    for (int row : rows) {
      lines.add(columns.stream().map(column -> Numbers.readable(column.at(row))).toList());
    }
    align(lines, column -> true);
  }

  private void align(List<List<String>> lines, IntPredicate isNumeric) {
    int[] widths = new int[lines.get(0).size()];
    for (List<String> cells : lines) {
      for (int i = 0; i < widths.length; i++) {
        widths[i] = Math.max(widths[i], cells.get(i).length());
      }
    }
    for (List<String> cells : lines) {
      var line = new StringBuilder();
      for (int i = 0; i < widths.length; i++) {
        String padding = " ".repeat(widths[i] - cells.get(i).length());
        line.append(isNumeric.test(i) ? padding + cells.get(i) : cells.get(i) + padding);
        line.append("  ");
      }
      out.println(line.toString().stripTrailing());
    }
  }
}
