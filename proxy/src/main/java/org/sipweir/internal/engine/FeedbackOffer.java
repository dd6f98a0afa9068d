package org.sipweir.internal.engine;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;
import org.sipweir.control.FeedbackAlgorithm;
import org.sipweir.internal.sip.message.Text;

/** The feedback that a sender asked for. It is kept here, as forwarding strips it from the Via. */
record FeedbackOffer(boolean resendControl, @Nullable FeedbackAlgorithm algorithm, long source) {
  static final FeedbackOffer NONE = new FeedbackOffer(false, null, 0);

  @SuppressWarnings("EnumOrdinal") // read back by this process alone
  void writeTo(Text note) {
    note.addBinary(resendControl ? 1 : 0, 1);
    note.addBinary(algorithm == null ? -1 : algorithm.ordinal(), 1);
    if (algorithm != null) {
      note.addBinary(source, Long.BYTES);
    }
  }

  @SuppressWarnings("EnumOrdinal")
  static FeedbackOffer read(ByteBuffer note) {
    boolean resendControl = note.get() != 0;
    int algorithm = note.get();
    return algorithm < 0
        ? new FeedbackOffer(resendControl, null, 0)
        : new FeedbackOffer(resendControl, FeedbackAlgorithm.values()[algorithm], note.getLong());
  }
}
