package org.sipweir.internal.sip.message;

/** The final responses that sipweir gives itself, other than for malformed requests. */
public enum StatusCode {
  OK(200, "OK"),
  FORBIDDEN(403, "Forbidden"),
  NOT_FOUND(404, "Not Found"),
  TIMEOUT(408, "Request Timeout"),
  UNSUPPORTED_SCHEME(416, "Unsupported URI Scheme"),
  BAD_EXTENSION(420, "Bad Extension"),
  FLOW_FAILED(430, "Flow Failed"),
  NO_WAY(480, "Temporarily Unavailable"),
  SIPS_NOT_ALLOWED(480, "SIPS Not Allowed"),
  NO_TRANSACTION(481, "Call/Transaction Does Not Exist"),
  TOO_MANY_HOPS(483, "Too Many Hops"),
  TERMINATED(487, "Request Terminated"),
  SERVER_ERROR(500, "Server Internal Error"),
  UNAVAILABLE(503, "Service Unavailable"),
  TOO_LARGE(513, "Message Too Large");

  public final int code;
  public final String reason;

  /** Whether a status asks for credentials. */
  public static boolean isChallenge(int status) {
    return status == 401 || status == 407;
  }

  StatusCode(int code, String reason) {
    this.code = code;
    this.reason = reason;
  }
}
