package org.sipweir.control.internal.observe;

import org.jspecify.annotations.Nullable;
import org.sipweir.control.Feedback;
import org.sipweir.control.FeedbackAlgorithm;
import org.sipweir.control.internal.util.Time;

/**
 * What a server has asked of us in its responses. Any pool writes; when two race, either value will
 * do, as the next response renews it.
 */
public final class Instructions {
  /** Longer than T2, so that the value holds between the responses of a slow server. */
  private static final long RESEND_VALIDITY = 5 * Time.SECOND;

  /** One forged or mistaken response must not silence a link for long. */
  private static final long MAX_VALIDITY = 60 * Time.SECOND;

  /** A sequence number this far back (a minute, if it is a clock) is a restart, not a straggler. */
  private static final long RESTART_GAP = 60 * 100_000L;

  private volatile double resendProbability = 1;
  private volatile long resendUntil;
  private volatile @Nullable Feedback feedback;
  private volatile long feedbackUntil;
  private volatile long sequence = -1;

  public void onResendProbability(double probability, long now) {
    // A calm server says 1 in every response; not storing that keeps the cache line shared.
    if (probability >= 0 && probability <= 1 && (probability < 1 || resendProbability < 1)) {
      resendProbability = probability;
      resendUntil = now + RESEND_VALIDITY;
    }
  }

  public double resendProbability(long now) {
    return now < resendUntil ? resendProbability : 1;
  }

  public void onFeedback(Feedback received, long receivedSequence, long now) {
    boolean stop = received.validityMillis() == 0;
    boolean inRange =
        received.validityMillis() > 0
            && received.oc() >= 0
            && (received.algorithm() == FeedbackAlgorithm.RATE || received.oc() <= 100);
    if (stop ? now >= feedbackUntil : !inRange) {
      return;
    }
    long behind = sequence - receivedSequence;
    if (receivedSequence >= 0
        && behind >= 0
        && behind < RESTART_GAP
        && now < feedbackUntil + Time.SECOND) {
      return;
    }
    sequence = receivedSequence;
    feedback = received;
    feedbackUntil = now + Math.min(MAX_VALIDITY, received.validityMillis() * Time.MILLI);
  }

  /** Whether feedback has been in force of late, which shows that the server guards itself. */
  public boolean isGuarded(long now) {
    return now < feedbackUntil + MAX_VALIDITY;
  }

  /** The feedback in force, if any. */
  public @Nullable Feedback feedback(long now) {
    return now < feedbackUntil ? feedback : null;
  }
}
