package org.sipweir.internal.engine;

import org.jspecify.annotations.Nullable;
import org.sipweir.control.FeedbackAlgorithm;
import org.sipweir.internal.flow.Sources;
import org.sipweir.internal.routing.Arrival;
import org.sipweir.internal.routing.ViaFeedback;

/** The feedback that a sender asked for. It is kept here, as forwarding strips it from the Via. */
record Offer(boolean resendControl, @Nullable FeedbackAlgorithm algorithm, long source) {
  static final Offer NONE = new Offer(false, null, 0);

  static Offer of(Arrival arrival) {
    boolean resendControl = ViaFeedback.offersResendControl(arrival.via());
    FeedbackAlgorithm algorithm = ViaFeedback.offered(arrival.via());
    return resendControl || algorithm != null
        ? new Offer(resendControl, algorithm, Sources.key(arrival.source()))
        : NONE;
  }
}
