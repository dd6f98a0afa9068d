package org.sipweir.internal.net.socket;

import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.policy.ResourceLimits;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.sip.message.SipMessage;

/**
 * How messages lie in a connection's bytes. What comes out does not depend on how the bytes were
 * split into reads. Owned by the connection's loop.
 */
interface Framing {
  /** Hears what the stream held, in order. */
  interface Sink {
    void onMessage(SipMessage message);

    /** A double CRLF came (RFC 5626 section 4.4.1). */
    void onPing();

    /** Sends the framing's own bytes, as they are. */
    void reply(byte[] bytes);

    /** The peer has broken a rule or limit in a way that no SIP response can tell it. */
    void onFault(Counter fault);
  }

  /** Takes the first {@code length} bytes, and keeps no reference to the array. */
  void feed(byte[] bytes, int length, ResourceLimits limits);

  /** A message as it goes on the wire, or null if none can be sent yet, or any more. */
  byte @Nullable [] wrap(byte[] message);

  /** Whether the stream is of no more use. */
  boolean isBroken();

  boolean isInsideMessage();

  /** How many messages have begun, which tells one unfinished message from the next. */
  long messagesBegun();

  int heldBytes();
}
