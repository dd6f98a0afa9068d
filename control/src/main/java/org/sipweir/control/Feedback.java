package org.sipweir.control;

/**
 * Overload-control values of a Via header (RFC 7339), apart from {@code oc-seq}.
 *
 * @param algorithm {@code oc-algo}
 * @param oc {@code oc}
 * @param validityMillis {@code oc-validity}; 0 means that nothing is to be withheld
 */
public record Feedback(FeedbackAlgorithm algorithm, int oc, int validityMillis) {}
