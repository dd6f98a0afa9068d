package org.sipweir.internal.engine.telemetry;

import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.transport.Flow;

/** Takes copies of messages. Called from every event loop on the packet path. */
public interface Tracer {
  /** What is wanted now, or null if nothing is. */
  @Nullable TraceFilter filter();

  void onMessage(SipMessage message, Flow flow, boolean inbound);
}
