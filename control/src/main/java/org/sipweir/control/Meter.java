package org.sipweir.control;

/** A server's rates and queue behaviour over the last few seconds. */
final class Meter {
  private static final double MEMORY_SECONDS = 3;

  final Average offered = new Average(MEMORY_SECONDS);
  final Average admitted = new Average(MEMORY_SECONDS);
  final Average followed = new Average(MEMORY_SECONDS);
  final Average completed = new Average(MEMORY_SECONDS);

  private final Average refused = new Average(MEMORY_SECONDS);
  private final Average blocked = new Average(MEMORY_SECONDS);
  private final Average samples = new Average(MEMORY_SECONDS);
  private final Average sampleMillis = new Average(MEMORY_SECONDS);
  private final Average onsets = new Average(MEMORY_SECONDS);

  void tick(Deltas deltas, double seconds) {
    offered.add((double) (deltas.admitted + deltas.refused), seconds);
    admitted.add((double) deltas.admitted, seconds);
    refused.add((double) deltas.refused, seconds);
    followed.add((double) deltas.of(Count.FOLLOWED), seconds);
    completed.add((double) deltas.of(Count.COMPLETED), seconds);
    blocked.add((double) (deltas.of(Count.HELD_TOTAL) + deltas.of(Count.DROPPED)), seconds);
    samples.add((double) deltas.of(Count.SAMPLES), seconds);
    sampleMillis.add(deltas.of(Count.SAMPLE_NANOS) / (double) Time.MILLI, seconds);
    onsets.add((double) deltas.of(Count.ONSETS), seconds);
  }

  Behaviour behaviour(double baseSeconds) {
    return new Figures(
        Math.min(1, refused.over(offered)),
        Math.min(1, blocked.over(followed)),
        Math.max(0, sampleMillis.over(samples) / 1e3 - baseSeconds),
        onsets.rate());
  }
}
