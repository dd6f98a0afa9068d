package org.sipweir.internal.engine;

import org.jspecify.annotations.Nullable;
import org.sipweir.control.FeedbackAlgorithm;
import org.sipweir.internal.sip.transaction.Memo;

/** The feedback that a sender asked for. It is kept here, as forwarding strips it from the Via. */
record FeedbackOffer(boolean resendControl, @Nullable FeedbackAlgorithm algorithm, long source) {
  static final FeedbackOffer NONE = new FeedbackOffer(false, null, 0);

  void writeTo(Memo memo) {
    memo.put(resendControl).put(algorithm != null);
    if (algorithm != null) {
      memo.put(algorithm).put(source);
    }
  }

  static FeedbackOffer read(Memo memo) {
    boolean resendControl = memo.flag();
    return memo.flag()
        ? new FeedbackOffer(resendControl, memo.choice(FeedbackAlgorithm.values()), memo.number())
        : new FeedbackOffer(resendControl, null, 0);
  }
}
