package org.sipweir.internal.engine.telemetry;

/**
 * Hears the outcomes of what was passed to one backend, in the terms of RFC 6076. Delays run from
 * the request's arrival at sipweir. A request that timed out has status 408.
 */
public interface BackendTelemetry {
  /** A caller's repeat of a request was kept from the backend. */
  void repeatAbsorbed();

  /** A new call got its first response other than 100: the session request delay. */
  void sessionRequestAnswered(int status, long delayNanos);

  /** A new call got its final response. */
  void sessionRequestEnded(int status);

  void registrationEnded(int status, long delayNanos);

  void byeEnded(int status, long delayNanos);
}
