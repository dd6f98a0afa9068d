package org.sipweir.internal.engine.telemetry;

import java.net.InetAddress;

/** Hears what happens. Called from every event loop on the packet path, so it must be cheap. */
public interface Telemetry {
  void count(Counter counter);

  /** The telemetry of one backend. Asked for once per event loop when the backend is added. */
  BackendTelemetry backend(String name);

  /**
   * A backend has given its last word on a trunk's call.
   *
   * @param header the one that told the backend the trunk's address
   * @param lockedOut whether that was a challenge which the trunk did not meet
   */
  void trunkCall(InetAddress trunk, String backend, String header, boolean lockedOut);

  /** Something that an operator should read, such as a change of regime. Already rate-limited. */
  void event(String backend, String sentence);
}
