package org.sipweir.internal.engine;

import java.util.List;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sipweir.control.FeedbackAlgorithm;
import org.sipweir.control.Pool;
import org.sipweir.internal.engine.backend.ViaFeedback;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.engine.source.SourceCheck;
import org.sipweir.internal.sip.message.Derived;
import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.Splice;
import org.sipweir.internal.sip.message.StatusCode;
import org.sipweir.internal.sip.message.Via;
import org.sipweir.internal.sip.routing.Arrival;
import org.sipweir.internal.sip.routing.ContactMasks;
import org.sipweir.internal.sip.routing.HopByHop;
import org.sipweir.internal.sip.routing.KeptRequest;
import org.sipweir.internal.sip.routing.RouteMender;
import org.sipweir.internal.sip.routing.Stay;
import org.sipweir.internal.sip.transaction.Keys;
import org.sipweir.internal.sip.transport.Face;
import org.sipweir.internal.sip.transport.Network;

/**
 * Makes the responses that go upstream, sipweir's own and those passed on, with their feedback.
 * Each lasts until the next is made.
 */
final class Responder {
  private static final String METHODS =
      "INVITE, ACK, CANCEL, BYE, OPTIONS, REGISTER, PRACK, UPDATE, INFO, REFER, SUBSCRIBE, NOTIFY,"
          + " MESSAGE, PUBLISH";

  private final Splice splice = new Splice();
  private final RouteMender routes = new RouteMender();
  private final Network network;
  private final Keys keys;
  private final ContactMasks masks;
  private final Pool pool;
  private final SourceCheck sources;
  private final Supplier<Settings> settings;
  private final LongSupplier wallMillis;
  private long sequence;

  Responder(
      Network network,
      Keys keys,
      ContactMasks masks,
      Pool pool,
      SourceCheck sources,
      Supplier<Settings> settings,
      LongSupplier wallMillis) {
    this.network = network;
    this.keys = keys;
    this.masks = masks;
    this.pool = pool;
    this.sources = sources;
    this.settings = settings;
    this.wallMillis = wallMillis;
  }

  /** Answers without a transaction (RFC 3261 section 8.2.7). */
  void send(Arrival arrival, int code, String reason) {
    arrival.answerIfOpen(network, own(arrival, code, reason, arrival.nanos()));
  }

  void send(Arrival arrival, StatusCode status) {
    send(arrival, status.code, status.reason);
  }

  /** Answers a keep-alive. Some hosted trunks count a 200 without Allow and Contact as down. */
  void sendAlive(Arrival options, Face face) {
    SipMessage request = options.message();
    long tag = keys.ownTag(options.callKey());
    Derived.response(splice, request, StatusCode.OK.code, StatusCode.OK.reason, tag);
    boolean sips = request.requestUri().startsWith("sips:");
    face.endUri(face.beginUri(splice.add(Header.CONTACT).add('<'), sips), sips).add('>');
    splice.add("Allow").add(METHODS);
    splice.add("Accept").add("application/sdp");
    options.answerIfOpen(network, finish(options, options.nanos()));
  }

  Span trying(Arrival arrival, long nowNanos) {
    Derived.trying(splice, arrival.message());
    return finish(arrival, nowNanos);
  }

  Span own(Arrival arrival, int code, String reason, long nowNanos) {
    SipMessage request = arrival.message();
    Derived.response(splice, request, code, reason, keys.ownTag(arrival.callKey()));
    if (code == StatusCode.BAD_EXTENSION.code) {
      for (Span extension : request.values(Header.PROXY_REQUIRE)) {
        splice.add("Unsupported").add(extension);
      }
    } else if (code == StatusCode.UNAVAILABLE.code) {
      paceRegistration(arrival, nowNanos);
    }
    return finish(arrival, nowNanos);
  }

  /**
   * A response from downstream without sipweir's Via, or null if it has no other.
   *
   * @param request null once it has had its final response
   */
  @Nullable Span relayed(
      SipMessage response,
      @Nullable KeptRequest request,
      @Nullable Stay stay,
      FeedbackOffer offer,
      boolean stream,
      long nowNanos) {
    List<Span> vias = response.values(Header.VIA);
    if (vias.size() < 2) {
      return null;
    }
    splice.of(response).keepValues(Header.VIA, 1, vias.size());
    if (response.status() == StatusCode.UNAVAILABLE.code) {
      // Passed on, it would say that sipweir is out of service (RFC 3261 section 16.7).
      splice.statusLine(StatusCode.SERVER_ERROR.code, StatusCode.SERVER_ERROR.reason);
      splice.removeAll(Header.RETRY_AFTER);
      if (request != null) {
        paceRegistration(request.get(), nowNanos);
      }
    }
    if (stay != null) {
      routes.mend(splice, response, stay);
    }
    masks.relay(splice, response, settings.get().policy().rewritesContact() ? stay : null);
    HopByHop.scrubBelowTop(splice, response);
    answer(vias.get(1), offer.resendControl(), offer.algorithm(), offer.source(), nowNanos);
    if (stream) {
      splice.frame();
    }
    return splice.apply();
  }

  /** Only phones get Retry-After. A proxy or trunk would stop sending altogether for that long. */
  private void paceRegistration(Arrival request, long nowNanos) {
    if (request.method() == Method.REGISTER
        && request.isDirect()
        && !settings.get().policy().isTrunk(request.source())) {
      splice.add(Header.RETRY_AFTER).addNumber(pool.retryAfterSeconds(nowNanos));
    }
  }

  private Span finish(Arrival arrival, long nowNanos) {
    arrival.stamp(splice);
    HopByHop.scrub(splice, arrival.message());
    Via via = arrival.via();
    FeedbackAlgorithm algorithm = ViaFeedback.offered(via);
    long source = algorithm == null ? 0 : sources.standingOf(arrival).key();
    answer(via.value(), ViaFeedback.offersResendControl(via), algorithm, source, nowNanos);
    return splice.apply();
  }

  /** What has to be kept of a request to give feedback in the responses that are passed on. */
  FeedbackOffer offerOf(Arrival request) {
    boolean resendControl = ViaFeedback.offersResendControl(request.via());
    FeedbackAlgorithm algorithm = ViaFeedback.offered(request.via());
    return resendControl || algorithm != null
        ? new FeedbackOffer(resendControl, algorithm, sources.standingOf(request).key())
        : FeedbackOffer.NONE;
  }

  private void answer(
      Span via,
      boolean resendControl,
      @Nullable FeedbackAlgorithm algorithm,
      long source,
      long nowNanos) {
    if (resendControl) {
      ViaFeedback.write(splice.append(via), pool.resendProbability());
    }
    if (algorithm != null) {
      sequence =
          Math.max(sequence + 1, wallMillis.getAsLong() * (ViaFeedback.SEQUENCE_SCALE / 1000));
      ViaFeedback.write(splice.append(via), pool.feedback(source, algorithm, nowNanos), sequence);
    }
  }
}
