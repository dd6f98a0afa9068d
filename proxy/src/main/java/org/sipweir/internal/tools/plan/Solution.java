package org.sipweir.internal.tools.plan;

import java.util.List;
import java.util.Optional;

/**
 * What a {@link Calculator} found.
 *
 * @param figures single numbers, the same keys for any values of the same flags
 * @param series the course over time, where there is one
 * @param seriesIsJson whether JSON gives the series rather than the figures
 */
record Solution(List<Figure> figures, Optional<ResultTable> series, boolean seriesIsJson) {
  static Solution of(Figure... figures) {
    return new Solution(List.of(figures), Optional.empty(), false);
  }

  Solution withSeries(ResultTable table, boolean isJson) {
    return new Solution(figures, Optional.of(table), isJson);
  }
}
