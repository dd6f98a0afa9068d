package org.sipweir.internal.sip.routing;

import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.Splice;
import org.sipweir.internal.sip.message.Text;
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
   * @param bytes valid until the next request is forwarded
   * @param branch the key that its Via's branch was made from
   * @param behindNat whether the flow is the only way to its peer
   * @param forAnswers what its responses are to say of sipweir, if it sets a dialog's target
   */
  public record Forwarded(
      Span bytes,
      Method method,
      long branch,
      Flow to,
      boolean behindNat,
      @Nullable Stay forAnswers) {
    private static final int LARGEST_DATAGRAM = 65_507;

    public boolean fitsTransport() {
      return to.isStream() || bytes.length() <= LARGEST_DATAGRAM;
    }
  }

  private final Splice splice = new Splice();
  private final Signer signer;
  private final ContactMasks masks;
  private final Self self;

  public Forwarder(Signer signer, ContactMasks masks, Self self) {
    this.signer = signer;
    this.masks = masks;
    this.self = self;
  }

  /** Writes the Via value of a request that sipweir sends. */
  public static Text writeVia(Text out, Face face, long branch, String offer) {
    Transport transport = face.endpoint().transport();
    String reuse =
        switch (transport) {
          case UDP -> ";rport";
          case TLS -> ";alias";
          case TCP, WS, WSS -> "";
        };
    out.add("SIP/2.0/").add(transport.name()).add(' ').add(face.sentBy()).add(";branch=");
    return Keys.writeBranch(out, branch).add(reuse).add(offer);
  }

  /** A request from outside, for a backend. */
  public Forwarded inward(
      Arrival arrival, RouteSet routes, Flow to, long branch, ForwardingPolicy policy) {
    Face face = to.listener().inner();
    copy(arrival, to, face, branch, policy.viaOffer());
    routes.writeTo(splice, arrival.hasToTag() && routes.token() != null);
    splice.removeAll(policy.addressHeader());
    splice.add(policy.addressHeader()).add(arrival.sourceText());
    if (arrival.message().claimsCallback() && !policy.trusts(arrival.source())) {
      splice.removeAll(Header.PRIORITY); // RFC 7090 section 5.3
    }
    if (arrival.method() == Method.REGISTER) {
      path(arrival, to, policy);
    }
    if (!arrival.method().setsTarget()) {
      return new Forwarded(splice.apply(), arrival.method(), branch, to, false, null);
    }
    Token dialog = arrival.hasToTag() ? routes.dialog() : null;
    Token token = dialog == null ? arrival.wayBack(Token.Side.of(to)) : arrival.wayBack(dialog);
    Span signed = signer.sign(token, arrival.message().callId());
    Stay back = stayInDialog(arrival, signed, arrival.flow().listener().outer(), face, policy);
    return new Forwarded(splice.apply(), arrival.method(), branch, to, false, back);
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
    copy(arrival, to, face, branch, "");
    routes.writeTo(splice, true);
    splice.removeAll(policy.addressHeader()); // or a backend that proxies would tell the callee
    boolean behindNat = known != null && known.isBehindNat();
    if (!arrival.method().setsTarget()) {
      return new Forwarded(splice.apply(), arrival.method(), branch, to, behindNat, null);
    }
    Token.Reach reach =
        known == null ? Token.Reach.URI : behindNat ? Token.Reach.FLOW : known.reach();
    // Inside a dialog the sender may be the call's other outside party, and so no backend.
    Token.Side inside =
        known != null && known.isOfDialog() ? known.backend() : Token.Side.of(backend);
    Span signed =
        signer.sign(new Token(reach, Token.Side.of(to), inside), arrival.message().callId());
    Listener from = arrival.flow().listener();
    Stay back =
        stayInDialog(
            arrival, signed, routes.onward() == null ? from.inner() : from.outer(), face, policy);
    return new Forwarded(splice.apply(), arrival.method(), branch, to, behindNat, back);
  }

  /**
   * Record-routes, and twice where the two sides know sipweir by different addresses (RFC 5658).
   * Returns how the sender's side is to see that.
   */
  private Stay stayInDialog(
      Arrival arrival, Span signed, Face from, Face to, ForwardingPolicy policy) {
    SipMessage request = arrival.message();
    var onward = new Stay(signed, to);
    boolean twice = !from.equals(to);
    Stay back = twice ? new Stay(signed, from) : onward;
    // A NOTIFY can be the first that a subscriber hears of its dialog (RFC 6665 section 4.3).
    if (!arrival.hasToTag() || arrival.method() == Method.NOTIFY) {
      boolean sips = request.requestUri().startsWith("sips:");
      onward.writeRoute(splice.push(Header.RECORD_ROUTE), sips);
      if (twice) {
        back.writeRoute(splice.push(Header.RECORD_ROUTE), sips);
      }
    }
    if (policy.rewritesContact()) {
      masks.mask(splice, request, onward);
    }
    return back;
  }

  /** Begins the splice with the edits that every request gets. */
  private void copy(Arrival arrival, Flow to, Face face, long branch, String offer) {
    SipMessage request = arrival.message();
    writeVia(splice.of(request).push(Header.VIA), face, branch, offer);
    arrival.stamp(splice);
    HopByHop.scrub(splice, request);
    dropOwnMaddr(request.requestUri());
    masks.unmask(splice, request, Header.REFER_TO);
    if (request.has(Header.MAX_FORWARDS)) {
      Span hops = request.value(Header.MAX_FORWARDS);
      splice.replace(hops).addNumber((int) hops.number() - 1);
    } else {
      splice.add(Header.MAX_FORWARDS).add("70");
    }
    long breadth = request.value(Header.MAX_BREADTH).number(); // RFC 5393
    if (breadth < 0 || breadth > MAX_BREADTH) {
      splice.removeAll(Header.MAX_BREADTH);
      splice.add(Header.MAX_BREADTH).addNumber(MAX_BREADTH);
    }
    if (to.isStream()) {
      splice.frame();
    }
  }

  private void dropOwnMaddr(Span requestUri) {
    Uri uri = requestUri.hasParameter("maddr") ? self.read(requestUri) : null;
    if (uri != null && uri.maddr() != null && self.is(NextHop.endpointOf(uri))) {
      for (Span parameter : requestUri.parameters()) {
        if (parameter.isNamed("maddr") || parameter.isNamed("transport")) {
          splice.remove(parameter);
        }
      }
    }
  }

  /** RFC 3327 and RFC 5626 section 5.1. sipweir speaks for a phone that knows neither. */
  private void path(Arrival arrival, Flow to, ForwardingPolicy policy) {
    SipMessage request = arrival.message();
    Token way = arrival.wayBack(Token.Side.of(to));
    var token = new Token(Token.Reach.REGISTRATION, way.outside(), way.backend());
    var stay = new Stay(signer.sign(token, Span.EMPTY), to.listener().inner());
    boolean outbound =
        arrival.isDirect()
            && request.values(Header.CONTACT).stream()
                .anyMatch(contact -> contact.hasParameter("reg-id"));
    stay.beginRoute(splice.push(Header.PATH), false).add(outbound ? ";ob>" : ">");
    if (policy.rewritesContact()) {
      masks.mask(splice, request, stay);
    }
    if (request.values(Header.SUPPORTED).stream().noneMatch(tag -> tag.is("path"))) {
      // In the first such header, as some registrars read no other.
      Span supported = request.value(Header.SUPPORTED);
      if (supported.isEmpty()) {
        splice.push(Header.SUPPORTED).add("path");
      } else {
        splice.append(supported).add(", path");
      }
    }
  }
}
