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

/**
 * A request that came to nothing, with the beginnings of the fields that tell which it was.
 *
 * @param backend the one that was considered, if any was
 */
public record Refused(
    long millis,
    InetAddress source,
    Cause cause,
    @Nullable String backend,
    String method,
    String callId,
    String from,
    String to) {
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.SSSX", Locale.ROOT)
          .withZone(ZoneOffset.UTC);

  static String time(long millis) {
    return TIME.format(Instant.ofEpochMilli(millis));
  }

  /** The bytes of memory that it takes, roughly. */
  int footprint() {
    return 250 + method.length() + callId.length() + from.length() + to.length();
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
    json.writeStringField("method", method);
    json.writeStringField("call_id", callId);
    json.writeStringField("from", from);
    json.writeStringField("to", to);
    json.writeEndObject();
  }
}
