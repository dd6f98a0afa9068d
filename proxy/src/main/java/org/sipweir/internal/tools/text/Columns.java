package org.sipweir.internal.tools.text;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;

/** Lays cells out for a terminal, each column as wide as its widest cell. */
public final class Columns {
  private Columns() {}

  /** One line for each row. The rows must be of one length, and there must be one at least. */
  public static List<String> align(List<List<String>> rows, IntPredicate alignsRight) {
    int[] widths = new int[rows.get(0).size()];
    for (List<String> cells : rows) {
      Arrays.setAll(widths, i -> Math.max(widths[i], cells.get(i).length()));
    }
    List<String> lines = new ArrayList<>();
    for (List<String> cells : rows) {
      var line = new StringBuilder();
      for (int i = 0; i < widths.length; i++) {
        String padding = " ".repeat(widths[i] - cells.get(i).length());
        line.append(alignsRight.test(i) ? padding + cells.get(i) : cells.get(i) + padding)
            .append("  ");
      }
      lines.add(line.toString().stripTrailing());
    }
    return lines;
  }
}
