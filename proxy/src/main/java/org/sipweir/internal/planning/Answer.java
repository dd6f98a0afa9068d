package org.sipweir.internal.planning;

import java.util.List;
import java.util.Optional;

/**
 * What a {@link Calculator} found.
 *
 * @param figures single numbers, the same keys for any values of the same flags
 * @param series the course over time, where there is one
 * @param seriesIsJson whether JSON gives the series rather than the figures
 */
record Answer(List<Figure> figures, Optional<Table> series, boolean seriesIsJson) {
  static Answer of(Figure... figures) {
    return new Answer(List.of(figures), Optional.empty(), false);
  }

  Answer withSeries(Table table, boolean isJson) {
    return new Answer(figures, Optional.of(table), isJson);
  }
}
