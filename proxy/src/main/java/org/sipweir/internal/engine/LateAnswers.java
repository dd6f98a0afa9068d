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
import org.sipweir.internal.sip.routing.Stay;
import org.sipweir.internal.sip.routing.Token;
import org.sipweir.internal.sip.transaction.ClientTransaction;
import org.sipweir.internal.sip.transaction.Memo;
import org.sipweir.internal.sip.transaction.ReturnPath;
import org.sipweir.internal.sip.transport.Face;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.Network;

/**
 * Passes on the 2xx responses to an INVITE that come after the first: its repeats, and those of
 * other forks (RFC 6026). They can come for 64*T1 and seldom do, so all that waits for them is a
 * note of a few bytes.
 */
final class LateAnswers implements ClientTransaction.Heir {
  private final Memo memo = new Memo();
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
    call.writeTo(memo.clear());
    offer.writeTo(memo);
    memo.put(path.sentByPort())
        .put(branch.link() != null)
        .put(stay.face().equals(path.flow().listener().outer()))
        .put(stay.token());
    branch.awaitMoreAnswers(path.flow(), memo.bytes().span(), nowNanos);
  }

  @Override
  public ClientTransaction.User userFor(Flow downstream, Flow upstream, ByteBuffer written) {
    var call = new Acceptance(calls, memo.open(Span.copyOf(written)));
    FeedbackOffer offer = FeedbackOffer.read(memo);
    var path = new ReturnPath(upstream, (int) memo.number());
    BackendLink from = memo.flag() ? backends.at(Token.Side.of(downstream.home())) : null;
    Face face = memo.flag() ? upstream.listener().outer() : upstream.listener().inner();
    var stay = new Stay(memo.text(), face);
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
