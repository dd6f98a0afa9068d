package org.sipweir.control;

import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.sipweir.control.internal.util.Ranges;

/** Everything about the control that an operator can set. Immutable; none of it is a capacity. */
public final class ControlSettings {
  private final Builder values;

  private ControlSettings(Builder values) {
    this.values = values;
  }

  /** The default settings. */
  public static ControlSettings defaults() {
    return builder().build();
  }

  /** A builder that starts from the defaults. */
  public static Builder builder() {
    return new Builder();
  }

  /** A builder that starts from these settings. */
  public Builder toBuilder() {
    return values.copy();
  }

  /** Whether decisions are acted on. Default: on. */
  public AdmissionPolicy admission() {
    return values.admission;
  }

  /** The admission rule. Default: bilevel. */
  public Algorithm algorithm() {
    return values.algorithm;
  }

  /** Thresholds pinned by hand. Default: none, so the tuner chooses. */
  public Optional<Thresholds> thresholds() {
    return Optional.ofNullable(values.thresholds);
  }

  /** The longest that admitted work should wait in a server's queue. Default: 200 ms. */
  public Duration delayTarget() {
    return values.delayTarget;
  }

  /** Whether resends are withheld from a server with a long queue. Default: true. */
  public boolean resendControl() {
    return values.resendControl;
  }

  /** SIP's timer T1. Default: 500 ms. */
  public Duration t1() {
    return values.t1;
  }

  /** The share of admissions in which urgent work goes first during overload. Default: 0.25. */
  public double urgentShare() {
    return values.urgentShare;
  }

  /** The share of new work that {@link Algorithm#THROTTLE} refuses in overload. Default: 0.9. */
  public double throttle() {
    return values.throttle;
  }

  /** How many requests may wait for a backend before repeatable ones drop. Default: 10,000. */
  public int maxHeld() {
    return values.maxHeld;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof ControlSettings that && toString().equals(that.toString());
  }

  @Override
  public int hashCode() {
    return toString().hashCode();
  }

  @Override
  public String toString() {
    return ("ControlSettings[admission=%s, algorithm=%s, thresholds=%s, delayTarget=%s,"
            + " resendControl=%s, t1=%s, urgentShare=%s, throttle=%s, maxHeld=%s]")
        .formatted(
            admission(),
            algorithm(),
            values.thresholds,
            delayTarget(),
            resendControl(),
            t1(),
            urgentShare(),
            throttle(),
            maxHeld());
  }

  /** Collects settings. A value out of range throws {@link IllegalArgumentException} at once. */
  public static final class Builder {
    private AdmissionPolicy admission = AdmissionPolicy.ON;
    private Algorithm algorithm = Algorithm.BILEVEL;
    private @Nullable Thresholds thresholds;
    private Duration delayTarget = Duration.ofMillis(200);
    private boolean resendControl = true;
    private Duration t1 = Duration.ofMillis(500);
    private double urgentShare = 0.25;
    private double throttle = 0.9;
    private int maxHeld = 10_000;

    private Builder() {}

    /** Sets {@link ControlSettings#admission()}. */
    public Builder admission(AdmissionPolicy value) {
      admission = Objects.requireNonNull(value);
      return this;
    }

    /** Sets {@link ControlSettings#algorithm()}. */
    public Builder algorithm(Algorithm value) {
      algorithm = Objects.requireNonNull(value);
      return this;
    }

    /** Pins the thresholds, or with null leaves them to the tuner. */
    public Builder thresholds(@Nullable Thresholds value) {
      thresholds = value;
      return this;
    }

    /** Sets {@link ControlSettings#delayTarget()}, from 1 ms to 30 s. */
    public Builder delayTarget(Duration value) {
      delayTarget = checked("the delay target", value);
      return this;
    }

    /** Sets {@link ControlSettings#resendControl()}. */
    public Builder resendControl(boolean value) {
      resendControl = value;
      return this;
    }

    /** Sets {@link ControlSettings#t1()}, from 1 ms to 30 s. */
    public Builder t1(Duration value) {
      t1 = checked("T1", value);
      return this;
    }

    /** Sets {@link ControlSettings#urgentShare()}, from 0 to 1. */
    public Builder urgentShare(double value) {
      urgentShare = Ranges.share("the urgent share", value);
      return this;
    }

    /** Sets {@link ControlSettings#throttle()}, from 0 to 1. */
    public Builder throttle(double value) {
      throttle = Ranges.share("the throttle", value);
      return this;
    }

    /** Sets {@link ControlSettings#maxHeld()}, 0 or more. */
    public Builder maxHeld(int value) {
      Ranges.notNegative("the number of held requests", value);
      maxHeld = value;
      return this;
    }

    /** The settings collected so far. */
    public ControlSettings build() {
      return new ControlSettings(copy());
    }

    private Builder copy() {
      return new Builder()
          .admission(admission)
          .algorithm(algorithm)
          .thresholds(thresholds)
          .delayTarget(delayTarget)
          .resendControl(resendControl)
          .t1(t1)
          .urgentShare(urgentShare)
          .throttle(throttle)
          .maxHeld(maxHeld);
    }

    private static Duration checked(String what, Duration value) {
      if (value.compareTo(Duration.ofMillis(1)) < 0
          || value.compareTo(Duration.ofSeconds(30)) > 0) {
        throw new IllegalArgumentException(what + " must be from 1 ms to 30 s");
      }
      return value;
    }
  }
}
