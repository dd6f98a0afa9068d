package org.sipweir.internal.operate.metrics;

import static org.sipweir.internal.operate.metrics.Outcome.DECLINED;
import static org.sipweir.internal.operate.metrics.Outcome.FAILED;
import static org.sipweir.internal.operate.metrics.Outcome.INEFFECTIVE;
import static org.sipweir.internal.operate.metrics.Outcome.REDIRECTED;
import static org.sipweir.internal.operate.metrics.Outcome.REFUSED;
import static org.sipweir.internal.operate.metrics.Outcome.SUCCEEDED;

import java.util.Arrays;
import java.util.function.ToLongFunction;

/**
 * The ratios of RFC 6076, from 0 to 1, as callers see them: sipweir's own 503s count. A challenged
 * request counts once, with the outcome of its retry.
 */
public enum Ratio {
  /** Session Establishment Ratio, section 4.6. */
  SER,
  /** Session Establishment Effectiveness Ratio, section 4.7. */
  SEER,
  /** Ineffective Session Attempts, section 4.8. */
  ISA,
  /** Ineffective Registration Attempts, section 4.2. */
  IRA;

  /** NaN if there was no attempt. */
  public double of(WorkTotals span) {
    ToLongFunction<Outcome> count = this == IRA ? span::registrations : span::sessions;
    double settled = sum(count, SUCCEEDED, DECLINED, INEFFECTIVE, FAILED, REFUSED);
    double attempts = settled + sum(count, REDIRECTED);
    return switch (this) {
      case SER -> sum(count, SUCCEEDED) / settled;
      case SEER -> sum(count, SUCCEEDED, DECLINED) / settled;
      case ISA -> sum(count, INEFFECTIVE, REFUSED) / attempts;
      case IRA -> sum(count, DECLINED, INEFFECTIVE, FAILED, REFUSED) / attempts;
    };
  }

  private static double sum(ToLongFunction<Outcome> count, Outcome... outcomes) {
    return (double) Arrays.stream(outcomes).mapToLong(count).sum();
  }
}
