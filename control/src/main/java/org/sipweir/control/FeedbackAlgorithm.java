package org.sipweir.control;

/** The values of {@code oc-algo}. */
public enum FeedbackAlgorithm {
  /** RFC 7339: {@code oc} is the percentage of requests to withhold. */
  LOSS,
  /** RFC 7415: {@code oc} is the most requests to send in a second. */
  RATE
}
