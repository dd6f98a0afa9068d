package org.sipweir.control.sim;

import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sipweir.control.Feedback;
import org.sipweir.control.FeedbackAlgorithm;
import org.sipweir.control.Hint;
import org.sipweir.control.Media;
import org.sipweir.control.Work;

/**
 * A request, and where its responses go. {@code offer} is what its Via offers in {@code oc-algo}.
 */
record Message(
    Method method,
    Dialog dialog,
    boolean fresh,
    long source,
    @Nullable FeedbackAlgorithm offer,
    Consumer<Response> reply) {
  enum Method {
    INVITE,
    ACK,
    BYE,
    REGISTER,
    MESSAGE,
    OPTIONS,
    /** One that matches nothing, as a shallow probe. */
    CANCEL;

    Work kind() {
      return this == INVITE ? Work.CALL : this == REGISTER ? Work.REGISTER : Work.OTHER;
    }
  }

  /** What the requests of one call or registration have in common. */
  record Dialog(long id, boolean urgent) {}

  record Response(int status, Hint hint, int retryAfter, @Nullable Feedback feedback, Media media) {
    /** Stands for an ICMP error. */
    static final int UNREACHABLE = 0;

    static Response of(int status) {
      return new Response(status, Hint.NONE, 0, null, Media.NONE);
    }
  }
}
