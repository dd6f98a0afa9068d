package org.sipweir.internal.sip.routing;

import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.message.Grammar;
import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.Splice;
import org.sipweir.internal.sip.message.Uri;
import org.sipweir.internal.sip.transaction.Keys;
import org.sipweir.internal.sip.transport.Face;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.Listener;
import org.sipweir.internal.sip.transport.Transport;

/** Makes the copy of a request that goes to the next hop (RFC 3261 section 16.6). */
public final class Forwarder {
  private static final int MAX_BREADTH = 60;

  /**
   * A request as it leaves.
   *
   * @param forAnswers what its responses are to say of sipweir, if it sets a dialog's target
   */
  @SuppressWarnings("ArrayRecordComponent") // never compared
  public record Forwarded(byte[] bytes, @Nullable Stay forAnswers) {}

  private final Signer signer;
  private final ContactMasks masks;
  private final Self self;

  public Forwarder(Signer signer, ContactMasks masks, Self self) {
    this.signer = signer;
    this.masks = masks;
    this.self = self;
  }

  /** The Via value of a request that sipweir sends. */
  public static String via(Face face, long branch, String offer) {
    Transport transport = face.endpoint().transport();
    String reuse =
        switch (transport) {
          case UDP -> ";rport";
          case TLS -> ";alias";
          case TCP, WS, WSS -> "";
        };
    return "SIP/2.0/"
        + transport.name()
        + " "
        + face.sentBy()
        + ";branch="
        + Keys.branchOf(branch)
        + reuse
        + offer;
  }

  /** A request from outside, for a backend. */
  public Forwarded inward(
      Arrival arrival, RouteSet routes, Flow to, long branch, ForwardingPolicy policy) {
    Face face = to.listener().inner();
    Splice splice = copy(arrival, to, via(face, branch, policy.viaOffer()));
    routes.writeTo(splice, arrival.hasToTag() && routes.token() != null);
    splice.removeAll(policy.addressHeader()).add(policy.addressHeader(), arrival.sourceText());
    if (arrival.message().claimsCallback() && !policy.trusts(arrival.source())) {
      splice.removeAll(Header.PRIORITY); // RFC 7090 section 5.3
    }
    if (arrival.method() == Method.REGISTER) {
      path(splice, arrival, to, policy);
    }
    if (!arrival.method().setsTarget()) {
      return new Forwarded(splice.apply(), null);
    }
    Token dialog = arrival.hasToTag() ? routes.dialog() : null;
    Token token = dialog == null ? arrival.wayBack(Token.Side.of(to)) : arrival.wayBack(dialog);
    return stayInDialog(splice, arrival, token, arrival.flow().listener().outer(), face, policy);
  }

  /**
   * A request for the outside.
   *
   * @param backend the flow to the backend whose call this is
   * @param known what is known of the outside party, if anything
   */
  public Forwarded outward(
      Arrival arrival,
      RouteSet routes,
      Flow to,
      long branch,
      Flow backend,
      @Nullable Token known,
      ForwardingPolicy policy) {
    Face face = to.listener().outer();
    Splice splice = copy(arrival, to, via(face, branch, ""));
    routes.writeTo(splice, true);
    splice.removeAll(policy.addressHeader()); // or a backend that proxies would tell the callee
    if (!arrival.method().setsTarget()) {
      return new Forwarded(splice.apply(), null);
    }
    Token.Reach reach =
        known == null ? Token.Reach.URI : known.isBehindNat() ? Token.Reach.FLOW : known.reach();
    // Inside a dialog the sender may be the call's other outside party, and so no backend.
    Token.Side inside =
        known != null && known.isOfDialog() ? known.backend() : Token.Side.of(backend);
    Listener from = arrival.flow().listener();
    return stayInDialog(
        splice,
        arrival,
        new Token(reach, Token.Side.of(to), inside),
        routes.onward() == null ? from.inner() : from.outer(),
        face,
        policy);
  }

  /** Record-routes twice where the two sides know sipweir by different addresses (RFC 5658). */
  private Forwarded stayInDialog(
      Splice splice, Arrival arrival, Token token, Face from, Face to, ForwardingPolicy policy) {
    SipMessage request = arrival.message();
    String signed = signer.sign(token, request.callId());
    var onward = new Stay(signed, to);
    var back = new Stay(signed, from);
    // A NOTIFY can be the first that a subscriber hears of its dialog (RFC 6665 section 4.3).
    if (!arrival.hasToTag() || arrival.method() == Method.NOTIFY) {
      boolean sips = request.requestUri().startsWith("sips:");
      splice.push(Header.RECORD_ROUTE, onward.route(sips));
      if (!from.equals(to)) {
        splice.push(Header.RECORD_ROUTE, back.route(sips));
      }
    }
    if (policy.rewritesContact()) {
      masks.mask(splice, request, onward);
    }
    return new Forwarded(splice.apply(), back);
  }

  private Splice copy(Arrival arrival, Flow to, String via) {
    SipMessage request = arrival.message();
    Splice splice = new Splice(request).push(Header.VIA, via);
    arrival.stamp(splice);
    HopByHop.scrub(splice, request, arrival.via());
    dropOwnMaddr(splice, request.requestUri());
    masks.unmask(splice, request, Header.REFER_TO);
    if (request.has(Header.MAX_FORWARDS)) {
      Span hops = request.value(Header.MAX_FORWARDS);
      splice.replace(hops, Long.toString(hops.number() - 1));
    } else {
      splice.add(Header.MAX_FORWARDS, "70");
    }
    long breadth = request.value(Header.MAX_BREADTH).number(); // RFC 5393
    if (breadth < 0 || breadth > MAX_BREADTH) {
      splice.removeAll(Header.MAX_BREADTH).add(Header.MAX_BREADTH, "" + MAX_BREADTH);
    }
    return to.isStream() ? splice.framed() : splice;
  }

  private void dropOwnMaddr(Splice splice, Span requestUri) {
    Uri uri = requestUri.parameter("maddr") == null ? null : Grammar.sipUri(requestUri);
    if (uri != null && uri.maddr() != null && self.is(NextHop.endpointOf(uri))) {
      for (Span parameter : requestUri.parameters()) {
        if (parameter.isNamed("maddr") || parameter.isNamed("transport")) {
          splice.remove(parameter);
        }
      }
    }
  }

  /** RFC 3327 and RFC 5626 section 5.1. sipweir speaks for a phone that knows neither. */
  private void path(Splice splice, Arrival arrival, Flow to, ForwardingPolicy policy) {
    SipMessage request = arrival.message();
    Token way = arrival.wayBack(Token.Side.of(to));
    String signed =
        signer.sign(new Token(Token.Reach.REGISTRATION, way.outside(), way.backend()), Span.EMPTY);
    Face face = to.listener().inner();
    boolean outbound =
        arrival.isDirect()
            && request.values(Header.CONTACT).stream()
                .anyMatch(contact -> contact.parameter("reg-id") != null);
    splice.push(Header.PATH, "<" + face.uri(signed + "@", false) + (outbound ? ";lr;ob>" : ";lr>"));
    if (policy.rewritesContact()) {
      masks.mask(splice, request, new Stay(signed, face));
    }
    if (request.values(Header.SUPPORTED).stream().noneMatch(tag -> tag.is("path"))) {
      // In the first such header, as some registrars read no other.
      Span supported = request.value(Header.SUPPORTED);
      if (supported.isEmpty()) {
        splice.push(Header.SUPPORTED, "path");
      } else {
        splice.append(supported, ", path");
      }
    }
  }
}
