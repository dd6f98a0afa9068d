package org.sipweir.internal.engine.backend;

import org.jspecify.annotations.Nullable;
import org.sipweir.control.Backend;
import org.sipweir.control.Feedback;
import org.sipweir.control.FeedbackAlgorithm;
import org.sipweir.internal.engine.policy.Policy;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.Text;
import org.sipweir.internal.sip.message.Via;

/** The syntax of hop-by-hop feedback in Via: {@code rtx-p}, and RFC 7339's {@code oc} family. */
public final class ViaFeedback {
  /** {@code oc-seq} has five decimals. */
  public static final long SEQUENCE_SCALE = 100_000;

  private static final int SEQUENCE_DECIMALS = 5;
  private static final int DEFAULT_VALIDITY_MILLIS = 500;

  private ViaFeedback() {}

  public static boolean offersResendControl(Via via) {
    return via.has(Via.Name.RTX_P);
  }

  /** The algorithm to answer a sender's offer with, or null if it made none that is known here. */
  public static @Nullable FeedbackAlgorithm offered(Via via) {
    return via.has(Via.Name.OC) ? bestNamedIn(via) : null;
  }

  private static @Nullable FeedbackAlgorithm bestNamedIn(Via via) {
    Span names = via.whole(Via.Name.OC_ALGO);
    if (lists(names, "rate")) {
      return FeedbackAlgorithm.RATE;
    }
    return names.isEmpty() || lists(names, "loss") ? FeedbackAlgorithm.LOSS : null;
  }

  /** Whether a name is in the list that is a parameter's value, with or without quotes. */
  private static boolean lists(Span parameter, String name) {
    for (int at = parameter.indexOf('='); at >= 0; at = parameter.indexOf(',', at + 1)) {
      int start = pastPadding(parameter, at + 1);
      if (parameter.has(name, start)) {
        int end = pastPadding(parameter, start + name.length());
        if (end == parameter.length() || parameter.at(end) == ',') {
          return true;
        }
      }
    }
    return false;
  }

  private static int pastPadding(Span text, int start) {
    int at = start;
    while (at < text.length() && "\" \t\r\n".indexOf(text.at(at)) >= 0) {
      at++;
    }
    return at;
  }

  public static void write(Text out, double resendProbability) {
    long hundredths = Math.round(100 * resendProbability);
    out.add(";rtx-p=").addNumber(hundredths / 100);
    if (hundredths % 100 != 0) {
      out.add('.').addDigits(hundredths, 2);
    }
  }

  public static void write(Text out, Feedback feedback, long sequence) {
    out.add(";oc=").addNumber(feedback.oc()).add(";oc-algo=");
    out.add(feedback.algorithm() == FeedbackAlgorithm.RATE ? "\"rate\"" : "\"loss\"");
    out.add(";oc-validity=").addNumber(feedback.validityMillis());
    out.add(";oc-seq=").addNumber(sequence / SEQUENCE_SCALE);
    out.add('.').addDigits(sequence, SEQUENCE_DECIMALS);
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
    FeedbackAlgorithm algorithm = bestNamedIn(via);
    if (algorithm == FeedbackAlgorithm.LOSS
        || (algorithm != null && offer == Policy.OcOffer.LOSS_AND_RATE)) {
      backend.onFeedback(
          new Feedback(algorithm, saturated(value), saturated(millis)),
          scaled(via.parameter(Via.Name.OC_SEQ)),
          nowNanos);
    }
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
