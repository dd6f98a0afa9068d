package org.sipweir.control;

import org.sipweir.control.internal.estimate.Estimate;
import org.sipweir.control.internal.model.Limits;

/** The plain value behind {@link CallStatus}. */
record CallSnapshot(
    int count,
    double limit,
    double backgroundLimit,
    double meanSeconds,
    double offeredErlangs,
    double predictedLoss,
    double measuredLoss,
    double schedulingDelaySeconds)
    implements CallStatus {

  static final CallStatus NONE =
      new CallSnapshot(0, Double.NaN, Double.NaN, Double.NaN, Double.NaN, 0, 0, Double.NaN);

  static CallStatus of(int count, Estimate estimate, Limits.Calls limits) {
    return new CallSnapshot(
        count,
        limits.isLimited() ? limits.high() : Double.NaN,
        estimate.room().limitsBackground() ? estimate.room().backgroundRate() : Double.NaN,
        estimate.calls().meanSeconds(),
        estimate.calls().offeredErlangs(),
        limits.predictedLoss(),
        estimate.calls().loss(),
        estimate.room().delaySeconds());
  }
}
