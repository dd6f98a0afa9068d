package org.sipweir.internal.operate.metrics;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.ToDoubleFunction;

/**
 * Meters that all read one snapshot, so that the figures of a scrape agree with each other, and
 * that leave the registry together.
 */
final class Meters<T> {
  private final MeterRegistry registry;
  private final String prefix;
  private final Tags common;
  private final List<Meter> meters = new ArrayList<>();
  private T snapshot;

  Meters(MeterRegistry registry, String prefix, Tags common, T snapshot) {
    this.registry = registry;
    this.prefix = prefix;
    this.common = common;
    this.snapshot = snapshot;
  }

  static String label(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT);
  }

  static double flag(boolean value) {
    return value ? 1 : 0;
  }

  T snapshot() {
    return snapshot;
  }

  void update(T snapshot) {
    this.snapshot = snapshot;
  }

  /** Prometheus sees the name with {@code _total} added. */
  void counter(String name, String help, ToDoubleFunction<T> value, String... labels) {
    meters.add(
        FunctionCounter.builder(prefix + name, this, self -> value.applyAsDouble(self.snapshot))
            .description(help)
            .tags(common.and(labels))
            .register(registry));
  }

  void gauge(String name, String help, ToDoubleFunction<T> value, String... labels) {
    meters.add(
        Gauge.builder(prefix + name, this, self -> value.applyAsDouble(self.snapshot))
            .description(help)
            .tags(common.and(labels))
            .register(registry));
  }

  void remove() {
    meters.forEach(registry::remove);
  }
}
