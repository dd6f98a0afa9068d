package org.sipweir.internal.engine.telemetry;

/** Hears what happens. Called from every event loop on the packet path, so it must be cheap. */
public interface Telemetry {
  void count(Counter counter);

  /** The telemetry of one backend. Asked for once per event loop when the backend is added. */
  BackendTelemetry backend(String name);

  /** Something that an operator should read, such as a change of regime. Already rate-limited. */
  void event(String backend, String sentence);
}
