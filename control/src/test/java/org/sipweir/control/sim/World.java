package org.sipweir.control.sim;

import java.util.PriorityQueue;
import java.util.SplittableRandom;

/** The clock, the events to come, and the one source of chance. */
final class World {
  /** The clock wraps around in the third second. */
  private static final long ORIGIN = Long.MAX_VALUE - 2_500_000_000L;

  final SplittableRandom random;

  private final PriorityQueue<Event> events = new PriorityQueue<>();
  private double now;
  private long order;

  World(long seed) {
    random = new SplittableRandom(~seed);
  }

  /** Set {@code -Dsim.seed} to try the same scenarios with other draws. */
  World() {
    random = new SplittableRandom(Long.getLong("sim.seed", 1));
  }

  double now() {
    return now;
  }

  long nanos() {
    return ORIGIN + (long) (now * 1e9);
  }

  void at(double time, Runnable action) {
    events.add(new Event(time, order++, action));
  }

  void after(double delay, Runnable action) {
    at(now + delay, action);
  }

  void every(double interval, Runnable action) {
    after(
        interval,
        () -> {
          action.run();
          every(interval, action);
        });
  }

  void runUntil(double end) {
    while (!events.isEmpty() && events.peek().time <= end) {
      Event event = events.remove();
      now = event.time;
      event.action.run();
    }
    now = end;
  }

  private record Event(double time, long order, Runnable action) implements Comparable<Event> {
    @Override
    public int compareTo(Event other) {
      return time == other.time
          ? Long.compare(order, other.order)
          : Double.compare(time, other.time);
    }
  }
}
