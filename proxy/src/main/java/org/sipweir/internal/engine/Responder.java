package org.sipweir.internal.engine;

import java.util.List;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.sipweir.control.FeedbackAlgorithm;
import org.sipweir.control.Pool;
import org.sipweir.internal.engine.backend.ViaFeedback;
import org.sipweir.internal.sip.message.Derived;
import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.Splice;
import org.sipweir.internal.sip.message.StatusCode;
import org.sipweir.internal.sip.message.Via;
import org.sipweir.internal.sip.routing.Arrival;
import org.sipweir.internal.sip.routing.HopByHop;
import org.sipweir.internal.sip.transaction.Keys;
import org.sipweir.internal.sip.transport.Network;

/** Makes the responses that go upstream, sipweir's own and those passed on, with their feedback. */
final class Responder {
  private final Network network;
  private final Keys keys;
  private final Pool pool;
  private final LongSupplier wallMillis;
  private long sequence;

  Responder(Network network, Keys keys, Pool pool, LongSupplier wallMillis) {
    this.network = network;
    this.keys = keys;
    this.pool = pool;
    this.wallMillis = wallMillis;
  }

  /** Answers without a transaction (RFC 3261 section 8.2.7). */
  void send(Arrival arrival, int code, String reason) {
    arrival.returnPath().sendIfOpen(network, own(arrival, code, reason, arrival.nanos()));
  }

  void send(Arrival arrival, StatusCode status) {
    send(arrival, status.code, status.reason);
  }

  byte[] trying(Arrival arrival, long nowNanos) {
    return finish(Derived.trying(arrival.message()), arrival, nowNanos);
  }

  byte[] own(Arrival arrival, int code, String reason, long nowNanos) {
    SipMessage request = arrival.message();
    Splice response = Derived.response(request, code, reason, keys.ownTag(arrival.callKey()));
    if (code == StatusCode.BAD_EXTENSION.code) {
      for (Span extension : request.values(Header.PROXY_REQUIRE)) {
        response.add("Unsupported", extension.toString());
      }
    } else if (code == StatusCode.UNAVAILABLE.code) {
      paceRegistration(response, request, nowNanos);
    }
    return finish(response, arrival, nowNanos);
  }

  /** A response from downstream without sipweir's Via, or null if it has no other. */
  byte @Nullable [] relayed(
      SipMessage response, Via ours, FeedbackOffer offer, boolean stream, long nowNanos) {
    List<Span> vias = response.values(Header.VIA);
    if (vias.size() < 2) {
      return null;
    }
    Splice splice = new Splice(response).keepValues(Header.VIA, 1, vias.size());
    if (response.status() == StatusCode.UNAVAILABLE.code) {
      // Passed on, it would say that sipweir is out of service (RFC 3261 section 16.7).
      splice
          .statusLine(StatusCode.SERVER_ERROR.code, StatusCode.SERVER_ERROR.reason)
          .removeAll(Header.RETRY_AFTER);
      paceRegistration(splice, response, nowNanos);
    }
    HopByHop.scrub(splice, response, ours);
    answer(offer, splice, vias.get(1), nowNanos);
    return (stream ? splice.framed() : splice).apply();
  }

  /** Only phones get Retry-After. A trunk would stop sending altogether for that long. */
  private void paceRegistration(Splice response, SipMessage message, long nowNanos) {
    if (message.method() == Method.REGISTER) {
      response.add(Header.RETRY_AFTER, Integer.toString(pool.retryAfterSeconds(nowNanos)));
    }
  }

  private byte[] finish(Splice response, Arrival arrival, long nowNanos) {
    arrival.stamp(response);
    HopByHop.scrub(response, arrival.message(), arrival.via());
    answer(FeedbackOffer.of(arrival), response, arrival.via().value(), nowNanos);
    return response.apply();
  }

  private void answer(FeedbackOffer offer, Splice response, Span via, long nowNanos) {
    if (offer.resendControl()) {
      response.append(via, ViaFeedback.format(pool.resendProbability()));
    }
    FeedbackAlgorithm algorithm = offer.algorithm();
    if (algorithm != null) {
      sequence =
          Math.max(sequence + 1, wallMillis.getAsLong() * (ViaFeedback.SEQUENCE_SCALE / 1000));
      response.append(
          via, ViaFeedback.format(pool.feedback(offer.source(), algorithm, nowNanos), sequence));
    }
  }
}
