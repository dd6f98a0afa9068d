package org.sipweir.internal.engine.telemetry;

import java.net.InetAddress;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.message.SipMessage;

/**
 * Hears what happens. Called from every event loop on the packet path, so it must be cheap. A
 * message is valid only during the call.
 */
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

  /**
   * A caller's request came to nothing.
   *
   * @param backend the one that was considered, if any was
   */
  void refused(SipMessage request, InetAddress source, Cause cause, @Nullable String backend);

  Tracer tracer();

  /** Something that an operator should read, such as a change of regime. Already rate-limited. */
  void event(String backend, String sentence);
}
