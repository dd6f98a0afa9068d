package org.sipweir.internal.sip.message;

import java.util.EnumSet;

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

  private static final Names<Header> NAMES = new Names<>(OTHER);

  static {
    for (Header header : EnumSet.complementOf(EnumSet.of(OTHER))) {
      NAMES.put(header.text, header);
      if (header.compact != '\0') {
        NAMES.put(String.valueOf(header.compact), header);
      }
    }
  }

  private final String text;
  private final char compact;

  Header(String text) {
    this(text, '\0');
  }

  Header(String text, char compact) {
    this.text = text;
    this.compact = compact;
  }

  static Header named(byte[] bytes, int from, int to) {
    return NAMES.find(bytes, from, to);
  }

  String text() {
    return text;
  }
}
