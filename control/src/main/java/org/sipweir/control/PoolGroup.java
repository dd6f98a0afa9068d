package org.sipweir.control;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.random.RandomGenerator;
import org.sipweir.control.internal.observe.Outcomes;
import org.sipweir.control.internal.util.Ranges;
import org.sipweir.control.internal.util.Time;

/**
 * Several pools, one for each thread, in front of the same servers. They decide on the sum of their
 * backlogs and rates. Spread calls evenly over them, tick each one, and give each the same backends
 * and settings. This class is thread-safe; a refusal takes no lock.
 */
public final class PoolGroup {
  final Outcomes[] outcomes;
  final AtomicReferenceArray<List<SourceStatus>> heaviest;

  private final boolean[] made;
  private final Map<String, Controller> servers = new LinkedHashMap<>();
  private volatile List<Controller> listed = List.of();
  private boolean started;
  private long origin;

  /** A group of {@code size} pools. */
  public PoolGroup(int size) {
    Ranges.positive("the number of pools", size);
    made = new boolean[size];
    outcomes = new Outcomes[size];
    heaviest = new AtomicReferenceArray<>(size);
    for (int i = 0; i < size; i++) {
      outcomes[i] = new Outcomes();
      heaviest.set(i, List.of());
    }
  }

  /** Makes pool number {@code index}, counted from 0. From then on one thread owns it. */
  public Pool newPool(
      int index,
      ControlSettings settings,
      RandomGenerator random,
      PoolListener listener,
      long nowNanos) {
    return new Pool(this, index, settings, random, listener, nowNanos);
  }

  /** The state of all the pools together. It disturbs none of them. */
  public PoolStatus status() {
    return PoolSnapshot.of(this, listed);
  }

  int size() {
    return outcomes.length;
  }

  /** Claims a place in the group, and returns the origin of its {@link Time}. */
  synchronized long join(int index, long nowNanos) {
    if (index < 0 || index >= made.length || made[index]) {
      throw new IllegalArgumentException(
          "pool " + index + " of " + made.length + " is out of range or made already");
    }
    made[index] = true;
    if (!started) {
      started = true;
      origin = nowNanos - Time.HOUR;
    }
    return origin;
  }

  synchronized Controller acquire(String name, ControlSettings settings, long now) {
    Controller server =
        servers.computeIfAbsent(name, key -> new Controller(key, size(), settings, now));
    if (server.users++ == 0) {
      listed = List.copyOf(servers.values());
    }
    return server;
  }

  synchronized void release(Controller server) {
    if (--server.users == 0) {
      servers.remove(server.name);
      listed = List.copyOf(servers.values());
    }
  }
}
