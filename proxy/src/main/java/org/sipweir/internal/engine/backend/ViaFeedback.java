package org.sipweir.internal.engine.backend;

import org.jspecify.annotations.Nullable;
import org.sipweir.control.Backend;
import org.sipweir.control.Feedback;
import org.sipweir.control.FeedbackAlgorithm;
import org.sipweir.internal.engine.policy.Policy;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.Via;

/** The syntax of hop-by-hop feedback in Via: {@code rtx-p}, and RFC 7339's {@code oc} family. */
public final class ViaFeedback {
  /** {@code oc-seq} has five decimals. */
  public static final long SEQUENCE_SCALE = 100_000;

  private static final int DEFAULT_VALIDITY_MILLIS = 500;

  private ViaFeedback() {}

  public static boolean offersResendControl(Via via) {
    return via.has(Via.Name.RTX_P);
  }

  /** The algorithm to answer a sender's offer with, or null if it made none that is known here. */
  public static @Nullable FeedbackAlgorithm offered(Via via) {
    if (!via.has(Via.Name.OC)) {
      return null;
    }
    Span names = via.parameter(Via.Name.OC_ALGO);
    return names == null ? FeedbackAlgorithm.LOSS : best(names);
  }

  private static @Nullable FeedbackAlgorithm best(Span quotedNames) {
    FeedbackAlgorithm best = null;
    for (Span rest = Span.of(quotedNames.toString().replace("\"", ""));
        !rest.isEmpty();
        rest = rest.after(',')) {
      if (rest.before(',').is("rate")) {
        return FeedbackAlgorithm.RATE;
      }
      best = rest.before(',').is("loss") ? FeedbackAlgorithm.LOSS : best;
    }
    return best;
  }

  public static String format(double resendProbability) {
    long hundredths = Math.round(100 * resendProbability);
    return ";rtx-p="
        + (hundredths % 100 == 0 ? Long.toString(hundredths / 100) : decimal(hundredths, 100));
  }

  public static String format(Feedback feedback, long sequence) {
    return ";oc="
        + feedback.oc()
        + (feedback.algorithm() == FeedbackAlgorithm.RATE
            ? ";oc-algo=\"rate\""
            : ";oc-algo=\"loss\"")
        + ";oc-validity="
        + feedback.validityMillis()
        + ";oc-seq="
        + decimal(sequence, SEQUENCE_SCALE);
  }

  /** Tells a backend's controller what the backend wrote into sipweir's own Via. */
  static void read(Via via, Policy.OcOffer offer, Backend backend, long nowNanos) {
    long probability = scaled(via.parameter(Via.Name.RTX_P));
    if (probability >= 0) {
      backend.onResendProbability((double) probability / SEQUENCE_SCALE, nowNanos);
    }
    Span oc = via.parameter(Via.Name.OC);
    Span validity = via.parameter(Via.Name.OC_VALIDITY);
    long millis = validity == null ? DEFAULT_VALIDITY_MILLIS : validity.number();
    long value = millis == 0 ? 0 : oc == null ? -1 : oc.number();
    if (value < 0 || millis < 0 || offer == Policy.OcOffer.NONE) {
      return;
    }
    Span names = via.parameter(Via.Name.OC_ALGO);
    FeedbackAlgorithm algorithm = names == null ? FeedbackAlgorithm.LOSS : best(names);
    if (algorithm == FeedbackAlgorithm.LOSS
        || (algorithm != null && offer == Policy.OcOffer.LOSS_AND_RATE)) {
      backend.onFeedback(
          new Feedback(algorithm, saturated(value), saturated(millis)),
          scaled(via.parameter(Via.Name.OC_SEQ)),
          nowNanos);
    }
  }

  private static String decimal(long scaled, long scale) {
    return scaled / scale + "." + Long.toString(scale + scaled % scale).substring(1);
  }

  /** A decimal number times {@link #SEQUENCE_SCALE}, or -1 if there is none. */
  private static long scaled(@Nullable Span text) {
    if (text == null || text.isEmpty()) {
      return -1;
    }
    Span whole = text.before('.');
    Span fraction = text.after('.');
    if (whole.number() < 0
        || whole.length() > 12
        || (!fraction.isEmpty() && fraction.number() < 0)) {
      return -1;
    }
    long value = whole.number() * SEQUENCE_SCALE;
    long unit = SEQUENCE_SCALE / 10;
    for (int i = 0; i < fraction.length() && unit > 0; i++, unit /= 10) {
      value += unit * (fraction.at(i) - '0');
    }
    return value;
  }

  private static int saturated(long value) {
    return (int) Math.min(value, Integer.MAX_VALUE);
  }
}
