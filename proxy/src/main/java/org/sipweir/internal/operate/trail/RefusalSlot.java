package org.sipweir.internal.operate.trail;

import java.net.InetAddress;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.telemetry.Cause;
import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.Text;

/** Holds the latest of the refusals that fall to it, and allocates only when read. Thread-safe. */
final class RefusalSlot {
  private static final int FIELD_BYTES = 256;

  private final Text method = new Text();
  private final Text callId = new Text();
  private final Text from = new Text();
  private final Text to = new Text();
  private long millis;
  private @Nullable InetAddress source;
  private @Nullable Cause cause;
  private @Nullable String backend;

  synchronized void set(
      long atMillis, SipMessage request, InetAddress sender, Cause why, @Nullable String server) {
    millis = atMillis;
    source = sender;
    cause = why;
    backend = server;
    put(method, request.methodName());
    put(callId, request.callId());
    put(from, request.value(Header.FROM));
    put(to, request.value(Header.TO));
  }

  private static void put(Text field, Span value) {
    field.clear().add(value, 0, Math.min(FIELD_BYTES, value.length()));
  }

  /** Null until it is first set. */
  synchronized @Nullable Refused get() {
    return source == null || cause == null
        ? null
        : new Refused(
            millis, source, cause, backend, read(method), read(callId), read(from), read(to));
  }

  private static String read(Text field) {
    return field.span().decoded(FIELD_BYTES);
  }
}
