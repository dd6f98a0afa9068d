package org.sipweir.internal.net.socket;

import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.telemetry.Counter;

/**
 * A connection's deadlines, on one timer. Putting a deadline off, which every message does, leaves
 * the timer alone: it finds out when it fires.
 */
@SuppressWarnings("EnumOrdinal") // an EnumMap would box a deadline for every read
final class Watchdog {
  /** What the peer can be late with. */
  enum Wait {
    ANYTHING(Counter.LIMIT_IDLE),
    MESSAGE(Counter.LIMIT_HALF_SENT),
    READER(Counter.LIMIT_SLOW_READER);

    private final Counter limit;

    Wait(Counter limit) {
      this.limit = limit;
    }
  }

  private static final Wait[] WAITS = Wait.values();
  private static final long NEVER = Long.MAX_VALUE;

  private final ScheduledExecutorService loop;
  private final Consumer<Counter> onLate;
  private final long originNanos = System.nanoTime();
  private final long[] dueNanos = new long[WAITS.length];
  private long firesNanos = NEVER;
  private @Nullable Future<?> timer;
  private boolean stopped;

  Watchdog(ScheduledExecutorService loop, Consumer<Counter> onLate) {
    this.loop = loop;
    this.onLate = onLate;
    Arrays.fill(dueNanos, NEVER);
  }

  void expect(Wait wait, Duration within) {
    dueNanos[wait.ordinal()] = now() + within.toNanos();
    fireBy(dueNanos[wait.ordinal()]);
  }

  boolean isExpecting(Wait wait) {
    return dueNanos[wait.ordinal()] != NEVER;
  }

  void clear(Wait wait) {
    dueNanos[wait.ordinal()] = NEVER;
  }

  void stop() {
    stopped = true;
    cancel();
  }

  private void fireBy(long due) {
    if (due < firesNanos && !stopped) {
      cancel();
      firesNanos = due;
      timer = loop.schedule(this::fire, due - now(), TimeUnit.NANOSECONDS);
    }
  }

  private void fire() {
    timer = null;
    firesNanos = NEVER;
    for (Wait wait : WAITS) {
      if (dueNanos[wait.ordinal()] <= now()) {
        onLate.accept(wait.limit);
        return;
      }
      fireBy(dueNanos[wait.ordinal()]);
    }
  }

  private void cancel() {
    if (timer != null) {
      timer.cancel(false);
    }
  }

  private long now() {
    return System.nanoTime() - originNanos;
  }
}
