package org.sipweir.control;

/** What one source has lately sent. */
public interface SourceStatus {
  /** The key given to {@link Pool#admit}. */
  long source();

  /** New work offered, per second. */
  double offeredRate();

  /** New work admitted, per second. */
  double admittedRate();
}
