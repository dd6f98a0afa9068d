package org.sipweir.internal.engine.telemetry;

/**
 * What the proxy holds. After enough silence every figure is 0.
 *
 * @param transactions server and client transactions, those that linger to absorb repeats included
 * @param pending requests that have no final response yet
 * @param calls calls being set up or in progress
 * @param bytes an estimate of the memory that the transactions take
 * @param callBytes the same for the calls
 */
public record Occupancy(
    int transactions, int pending, int calls, int timers, long bytes, long callBytes) {
  public static final Occupancy EMPTY = new Occupancy(0, 0, 0, 0, 0, 0);

  public Occupancy plus(Occupancy other) {
    return new Occupancy(
        transactions + other.transactions,
        pending + other.pending,
        calls + other.calls,
        timers + other.timers,
        bytes + other.bytes,
        callBytes + other.callBytes);
  }
}
