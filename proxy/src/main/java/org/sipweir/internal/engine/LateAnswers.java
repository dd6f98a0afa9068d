package org.sipweir.internal.engine;

import java.nio.ByteBuffer;
import java.util.Objects;
import org.sipweir.internal.engine.backend.BackendLink;
import org.sipweir.internal.engine.backend.BackendTable;
import org.sipweir.internal.engine.call.Acceptance;
import org.sipweir.internal.engine.call.CallTable;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.engine.telemetry.Telemetry;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.Text;
import org.sipweir.internal.sip.routing.Stay;
import org.sipweir.internal.sip.routing.Token;
import org.sipweir.internal.sip.transaction.ClientTransaction;
import org.sipweir.internal.sip.transaction.ReturnPath;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.Listener;
import org.sipweir.internal.sip.transport.Network;

/**
 * Passes on the 2xx responses to an INVITE that come after the first: its repeats, and those of
 * other forks (RFC 6026). They can come for 64*T1 and seldom do, so all that waits for them is a
 * note of a few bytes.
 */
final class LateAnswers implements ClientTransaction.Heir {
  private static final int FROM_BACKEND = 1;
  private static final int INNER_FACE = 2;

  private final Text note = new Text();
  private final Network network;
  private final CallTable calls;
  private final BackendTable backends;
  private final Responder responder;
  private final Telemetry telemetry;

  LateAnswers(
      Network network,
      CallTable calls,
      BackendTable backends,
      Responder responder,
      Telemetry telemetry) {
    this.network = network;
    this.calls = calls;
    this.backends = backends;
    this.responder = responder;
    this.telemetry = telemetry;
  }

  /** Writes the note for a branch whose first 2xx has just been passed on. */
  void await(Branch branch, ReturnPath path, Acceptance call, FeedbackOffer offer, long nowNanos) {
    Stay stay = Objects.requireNonNull(branch.stay(), "an INVITE sets a target");
    int flags =
        (branch.link() != null ? FROM_BACKEND : 0)
            | (stay.face().equals(path.flow().listener().outer()) ? 0 : INNER_FACE);
    call.writeTo(note.clear());
    note.addBinary(flags, 1).addBinary(path.sentByPort(), Character.BYTES);
    offer.writeTo(note);
    branch.awaitMoreAnswers(path.flow(), note.add(stay.token()).span(), nowNanos);
  }

  @Override
  public ClientTransaction.User userFor(Flow downstream, Flow upstream, ByteBuffer written) {
    Acceptance call = Acceptance.read(written, calls);
    int flags = written.get();
    var path = new ReturnPath(upstream, written.getChar());
    FeedbackOffer offer = FeedbackOffer.read(written);
    Listener listener = upstream.listener();
    var stay =
        new Stay(
            Span.copyOf(written), (flags & INNER_FACE) != 0 ? listener.inner() : listener.outer());
    BackendLink from =
        (flags & FROM_BACKEND) != 0 ? backends.at(Token.Side.of(downstream.home())) : null;
    return (response, nowNanos) -> {
      Span onward = responder.relayed(response, null, stay, offer, upstream.isStream(), nowNanos);
      if (onward == null) {
        telemetry.count(Counter.MALFORMED_DROPPED);
        return;
      }
      path.send(network, onward);
      call.onLateAnswer(response, from, nowNanos);
      call.update(written);
    };
  }
}
