package org.sipweir.internal.operate.trail;

import com.fasterxml.jackson.core.JsonGenerator;
import io.netty.util.NetUtil;
import java.io.IOException;
import java.net.InetAddress;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.telemetry.Cause;
import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.SipMessage;

/**
 * A request that came to nothing. Its text is read only when it is written out.
 *
 * @param backend the one that was considered, if any was
 */
public record Refused(
    long millis, SipMessage request, InetAddress source, Cause cause, @Nullable String backend) {
  private static final int FIELD_BYTES = 256;
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.SSSX", Locale.ROOT)
          .withZone(ZoneOffset.UTC);

  static String time(long millis) {
    return TIME.format(Instant.ofEpochMilli(millis));
  }

  /**
   * What the caller typed comes last, so that a pattern on the start of a line cannot be fooled.
   */
  public void writeTo(JsonGenerator json) throws IOException {
    json.writeStartObject();
    json.writeStringField("time", time(millis));
    json.writeStringField("source", NetUtil.toAddressString(source));
    json.writeStringField("reason", cause.name().toLowerCase(Locale.ROOT));
    json.writeStringField("backend", backend);
    json.writeStringField("method", request.methodName().decoded(FIELD_BYTES));
    json.writeStringField("call_id", request.callId().decoded(FIELD_BYTES));
    json.writeStringField("from", request.value(Header.FROM).decoded(FIELD_BYTES));
    json.writeStringField("to", request.value(Header.TO).decoded(FIELD_BYTES));
    json.writeEndObject();
  }
}
