package org.sipweir.internal.sip.message;

/** What is wrong with a message, and how a request with that fault is answered. */
public enum Defect {
  START_LINE(400, "Bad Request Line"),
  VERSION(505, "Version Not Supported"),
  LINE(400, "Bad Header Line"),
  UNFINISHED(400, "Missing Empty Line"),
  CONTENT_LENGTH(400, "Bad Content-Length"),
  SHORT_BODY(400, "Body Shorter Than Content-Length"),
  VIA(400, "Bad Via"),
  FROM(400, "Bad From"),
  TO(400, "Bad To"),
  CALL_ID(400, "Bad Call-ID"),
  CSEQ(400, "Bad CSeq"),
  MAX_FORWARDS(400, "Bad Max-Forwards"),
  REQUEST_URI(400, "Bad Request-URI"),
  ROUTE(400, "Bad Route"),
  TOO_MANY_HEADERS(513, "Too Many Headers"),
  TOO_LARGE(513, "Message Too Large");

  private final int status;
  private final String reason;

  Defect(int status, String reason) {
    this.status = status;
    this.reason = reason;
  }

  public int status() {
    return status;
  }

  public String reason() {
    return reason;
  }
}
