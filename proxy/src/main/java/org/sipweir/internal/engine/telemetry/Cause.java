package org.sipweir.internal.engine.telemetry;

import org.sipweir.control.Refusal;

/** Why a caller's request came to nothing. The first are the control's own reasons. */
public enum Cause {
  OVERLOAD,
  FAIR_SHARE,
  SERVER_LIMIT,
  FEEDBACK,
  UNAVAILABLE,
  SATURATED,
  DRAINING,
  MAX_TRANSACTIONS,
  /** The source has as many calls as it may. */
  MAX_CALLS,
  /** The source calls faster than it may. */
  MAX_RATE,
  BANNED,
  /** The server rejected its password, and the sender has proved to be at that address. */
  BAD_CREDENTIALS;

  public static Cause of(Refusal refusal) {
    return switch (refusal) {
      case OVERLOAD -> OVERLOAD;
      case FAIR_SHARE -> FAIR_SHARE;
      case SERVER_LIMIT -> SERVER_LIMIT;
      case FEEDBACK -> FEEDBACK;
      case UNAVAILABLE -> UNAVAILABLE;
      case SATURATED -> SATURATED;
    };
  }
}
