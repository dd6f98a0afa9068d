package org.sipweir.control;

/** What the {@link Tuner} chose, and what it expects of that choice. */
public interface Tuning {
  /** L, H and R, including the requests in transit. */
  Thresholds thresholds();

  /** The backlog below which retransmissions cannot run away, at the admitted rate. */
  double stabilityBound();

  /** What the model predicts with these thresholds. */
  Behaviour predicted();
}
