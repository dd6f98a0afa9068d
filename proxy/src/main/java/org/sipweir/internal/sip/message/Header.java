package org.sipweir.internal.sip.message;

import java.util.Arrays;
import java.util.stream.IntStream;

/** The headers that sipweir reads or edits. */
public enum Header {
  VIA("Via", 'v'),
  FROM("From", 'f'),
  TO("To", 't'),
  CALL_ID("Call-ID", 'i'),
  CSEQ("CSeq"),
  MAX_FORWARDS("Max-Forwards"),
  MAX_BREADTH("Max-Breadth"),
  CONTENT_LENGTH("Content-Length", 'l'),
  ROUTE("Route"),
  RECORD_ROUTE("Record-Route"),
  PATH("Path"),
  CONTACT("Contact", 'm'),
  SUPPORTED("Supported", 'k'),
  PROXY_REQUIRE("Proxy-Require"),
  RETRY_AFTER("Retry-After"),
  REASON("Reason"),
  TIMESTAMP("Timestamp"),
  PRIORITY("Priority"),
  RESOURCE_PRIORITY("Resource-Priority"),
  REFER_TO("Refer-To", 'r'),
  REPLACES("Replaces"),
  JOIN("Join"),
  TARGET_DIALOG("Target-Dialog"),
  AUTHORIZATION("Authorization"),
  PROXY_AUTHORIZATION("Proxy-Authorization"),
  WWW_AUTHENTICATE("WWW-Authenticate"),
  PROXY_AUTHENTICATE("Proxy-Authenticate"),
  OTHER("");

  private static final Header[] ALL = values();
  private static final Header[][] BY_LENGTH =
      IntStream.rangeClosed(0, PROXY_AUTHORIZATION.text.length())
          .mapToObj(
              n -> Arrays.stream(ALL).filter(h -> h.text.length() == n).toArray(Header[]::new))
          .toArray(Header[][]::new);

  private final String text;
  private final char compact;

  Header(String text) {
    this(text, '\0');
  }

  Header(String text, char compact) {
    this.text = text;
    this.compact = compact;
  }

  static Header named(byte[] bytes, int from, int length) {
    if (length == 1) {
      for (Header header : ALL) {
        if (header.compact == (bytes[from] | 0x20)) {
          return header;
        }
      }
    } else if (length < BY_LENGTH.length) {
      for (Header header : BY_LENGTH[length]) {
        if (Span.matches(bytes, from, header.text)) {
          return header;
        }
      }
    }
    return OTHER;
  }

  String text() {
    return text;
  }
}
