package org.sipweir.internal.operate.metrics;

import java.util.concurrent.atomic.LongAdder;
import org.sipweir.internal.engine.telemetry.BackendTelemetry;

/** The outcomes and delays of one backend, shared by all event loops. */
final class BackendRecorder implements BackendTelemetry {
  final LongAdder absorbed = new LongAdder();
  final EnumCounters<Outcome> sessions = new EnumCounters<>(Outcome.class);
  final EnumCounters<Outcome> registrations = new EnumCounters<>(Outcome.class);
  final LongAdder disconnectsFailed = new LongAdder();
  final DelayHistogram sessionSucceededDelay = new DelayHistogram();
  final DelayHistogram sessionFailedDelay = new DelayHistogram();
  final DelayHistogram registrationDelay = new DelayHistogram();
  final DelayHistogram disconnectDelay = new DelayHistogram();

  // The proxy's totals are kept apart, since a sum over backends would fall when one leaves.
  private final EnumCounters<Outcome> allSessions;
  private final EnumCounters<Outcome> allRegistrations;

  BackendRecorder(EnumCounters<Outcome> allSessions, EnumCounters<Outcome> allRegistrations) {
    this.allSessions = allSessions;
    this.allRegistrations = allRegistrations;
  }

  @Override
  public void repeatAbsorbed() {
    absorbed.increment();
  }

  @Override
  public void sessionRequestAnswered(int status, long delayNanos) {
    // RFC 6076 section 4.3: successes and failures apart, and no redirects or challenges.
    switch (Outcome.of(status)) {
      case SUCCEEDED -> sessionSucceededDelay.record(delayNanos);
      case DECLINED, INEFFECTIVE, FAILED, REFUSED -> sessionFailedDelay.record(delayNanos);
      case REDIRECTED, CHALLENGED -> {}
    }
  }

  @Override
  public void sessionRequestEnded(int status) {
    Outcome outcome = Outcome.of(status);
    sessions.increment(outcome);
    allSessions.increment(outcome);
  }

  @Override
  public void registrationEnded(int status, long delayNanos) {
    Outcome outcome = Outcome.of(status);
    registrations.increment(outcome);
    allRegistrations.increment(outcome);
    if (outcome == Outcome.SUCCEEDED) {
      registrationDelay.record(delayNanos);
    }
  }

  @Override
  public void byeEnded(int status, long delayNanos) {
    Outcome outcome = Outcome.of(status);
    if (outcome == Outcome.SUCCEEDED) {
      disconnectDelay.record(delayNanos);
    } else if (outcome != Outcome.CHALLENGED) {
      disconnectsFailed.increment();
    }
  }
}
