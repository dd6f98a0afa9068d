package org.sipweir.internal.engine.source;

import java.util.EnumMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.telemetry.Cause;

/** What the sources of one {@link Contract} have done and have up, together. Thread-safe. */
public final class Customer {
  /**
   * A customer at one moment.
   *
   * @param maxCalls 0 if there is no limit
   */
  public record Totals(
      String name,
      long admitted,
      Map<Cause, Long> refused,
      long failedAuthentications,
      int calls,
      int maxCalls) {}

  private final String id;
  private final boolean named;
  private final Map<Cause, long[]> refused = new EnumMap<>(Cause.class);
  private long admitted;
  private long failedAuthentications;
  private int calls;
  private int maxCalls;
  private double maxRate;

  /** The calls lately placed, draining at the rate that is allowed. */
  private double level;

  private long levelNanos;

  Customer(String id, boolean named) {
    this.id = id;
    this.named = named;
  }

  String id() {
    return id;
  }

  boolean isNamed() {
    return named;
  }

  synchronized void limit(int maxCalls, double maxRate) {
    this.maxCalls = maxCalls;
    this.maxRate = maxRate;
  }

  /**
   * The limit that forbids one more call, or null. A second's calls may come at once.
   *
   * @param isNew false for the retry of a call that the rate has been charged for
   */
  synchronized @Nullable Cause objection(boolean isNew, long nowNanos) {
    if (maxCalls > 0 && calls >= maxCalls) {
      return Cause.MAX_CALLS;
    }
    return isNew && maxRate > 0 && drain(nowNanos) + 1 > Math.max(1, maxRate)
        ? Cause.MAX_RATE
        : null;
  }

  /** Counts a call in, or says why not. One that is exempt counts too, and is never refused. */
  synchronized @Nullable Cause enter(boolean isNew, boolean exempt, long nowNanos) {
    Cause objection = exempt ? null : objection(isNew, nowNanos);
    if (objection == null) {
      calls++;
      level += isNew && !exempt && maxRate > 0 ? 1 : 0;
    }
    return objection;
  }

  synchronized void leave() {
    calls--;
  }

  private double drain(long nowNanos) {
    // Another loop's clock reading may be a little later than this one.
    if (level == 0 || nowNanos - levelNanos > 0) {
      level = Math.max(0, level - Math.max(0, nowNanos - levelNanos) / 1e9 * maxRate);
      levelNanos = nowNanos;
    }
    return level;
  }

  synchronized void onAdmitted() {
    admitted++;
  }

  synchronized void onRefused(Cause cause) {
    refused.computeIfAbsent(cause, first -> new long[1])[0]++;
  }

  synchronized void onFailedAuthentication() {
    failedAuthentications++;
  }

  synchronized Totals totals() {
    Map<Cause, Long> counts = new EnumMap<>(Cause.class);
    refused.forEach((cause, count) -> counts.put(cause, count[0]));
    return new Totals(id, admitted, counts, failedAuthentications, calls, maxCalls);
  }
}
