package org.sipweir.internal.operate.metrics;

/** How a request ended, in the groups that the ratios of RFC 6076 are made of. */
enum Outcome {
  SUCCEEDED,
  REDIRECTED,
  /** Asked for credentials or payment. The retry continues the same attempt. */
  CHALLENGED,
  /** The network did its job, but the user was away, busy or unwilling. */
  DECLINED,
  /** A timeout or a server's failure. */
  INEFFECTIVE,
  FAILED,
  /** sipweir itself answered 503. */
  REFUSED;

  static Outcome of(int status) {
    return switch (status) {
      case 401, 402, 407 -> CHALLENGED;
      case 480, 486, 600, 603 -> DECLINED;
      case 408, 500, 503, 504 -> INEFFECTIVE;
      default -> status < 300 ? SUCCEEDED : status < 400 ? REDIRECTED : FAILED;
    };
  }
}
