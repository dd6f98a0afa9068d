package org.sipweir.internal.operate.metrics;

import java.util.EnumMap;
import java.util.Objects;
import java.util.concurrent.atomic.LongAdder;

/** A counter for each constant of an enum, which many threads add to without contending. */
final class EnumCounters<E extends Enum<E>> {
  private final EnumMap<E, LongAdder> cells;

  EnumCounters(Class<E> type) {
    cells = new EnumMap<>(type);
    for (E key : type.getEnumConstants()) {
      cells.put(key, new LongAdder());
    }
  }

  void increment(E key) {
    Objects.requireNonNull(cells.get(key)).increment();
  }

  void add(E key, long count) {
    Objects.requireNonNull(cells.get(key)).add(count);
  }

  long get(E key) {
    return Objects.requireNonNull(cells.get(key)).sum();
  }
}
