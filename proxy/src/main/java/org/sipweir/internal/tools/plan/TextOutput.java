package org.sipweir.internal.tools.plan;

import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import org.sipweir.internal.tools.plan.ResultTable.Column;
import org.sipweir.internal.tools.text.Columns;
import org.sipweir.internal.tools.text.Numbers;

/** Results as aligned columns, for people. */
record TextOutput(PrintWriter out, String timeUnit) {
  void figures(List<Figure> figures) {
    var lines = new ArrayList<List<String>>();
    for (Figure figure : figures) {
      String value = Numbers.readable(figure.value());
      lines.add(List.of(figure.key(), value, figure.unit().label(timeUnit), figure.meaning()));
    }
    Columns.align(lines, column -> column == 1).forEach(out::println);
  }

  void table(ResultTable table, int[] rows) {
    List<Column> columns = table.columns();
    var lines = new ArrayList<List<String>>();
    lines.add(columns.stream().map(Column::key).toList());
    lines.add(columns.stream().map(column -> column.unit().label(timeUnit)).toList());
    for (int row : rows) {
      lines.add(columns.stream().map(column -> Numbers.readable(column.at(row))).toList());
    }
    Columns.align(lines, column -> true).forEach(out::println);
  }
}
