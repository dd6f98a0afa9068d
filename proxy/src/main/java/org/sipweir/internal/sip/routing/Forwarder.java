package org.sipweir.internal.sip.routing;

import org.sipweir.internal.sip.message.Grammar;
import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.Splice;
import org.sipweir.internal.sip.message.Uri;
import org.sipweir.internal.sip.transaction.Keys;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.Listener;
import org.sipweir.internal.sip.transport.Transport;

/** Makes the copy of a request that goes to the next hop (RFC 3261 section 16.6). */
public final class Forwarder {
  private static final int MAX_BREADTH = 60;

  private final Signer signer;
  private final Self self;

  public Forwarder(Signer signer, Self self) {
    this.signer = signer;
    this.self = self;
  }

  /** The Via value of a request that sipweir sends. */
  public static String via(Flow to, long branch, String offer) {
    String reuse =
        switch (to.transport()) {
          case UDP -> ";rport";
          case TCP -> "";
          case TLS -> ";alias";
        };
    return "SIP/2.0/"
        + to.transport().name()
        + " "
        + to.listener().sentBy()
        + ";branch="
        + Keys.branchOf(branch)
        + reuse
        + offer;
  }

  /** A request from outside, for a backend. */
  public byte[] inward(
      Arrival arrival, RouteSet routes, Flow to, long branch, ForwardingPolicy policy) {
    Splice splice = copy(arrival, to, via(to, branch, policy.viaOffer()));
    routes.writeTo(splice, arrival.hasToTag() && routes.token() != null);
    splice.removeAll(policy.addressHeader()).add(policy.addressHeader(), arrival.sourceText());
    if (arrival.claimsCallback() && !policy.trusts(arrival.source())) {
      splice.removeAll(Header.PRIORITY); // RFC 7090 section 5.3
    }
    if (arrival.method() == Method.REGISTER) {
      path(splice, arrival, to);
    } else if (startsDialog(arrival)) {
      recordRoute(splice, arrival, to, callerToken(arrival, to));
    }
    return splice.apply();
  }

  /** What has to be remembered to reach a caller again. */
  public static Token callerToken(Arrival arrival, Flow backend) {
    Token.Reach reach = arrival.isBehindNat() ? Token.Reach.FLOW : Token.Reach.HOST;
    Flow caller = reach == Token.Reach.FLOW ? arrival.flow() : arrival.returnPath().flow();
    return new Token(reach, Token.Side.of(caller), Token.Side.of(backend));
  }

  /**
   * A request for the outside.
   *
   * @param backend the flow to the backend whose call this is
   */
  public byte[] outward(
      Arrival arrival,
      RouteSet routes,
      Flow to,
      long branch,
      Flow backend,
      ForwardingPolicy policy) {
    Splice splice = copy(arrival, to, via(to, branch, ""));
    routes.writeTo(splice, true);
    splice.removeAll(policy.addressHeader()); // or a backend that proxies would tell the callee
    if (startsDialog(arrival)) {
      Token known = routes.token();
      Token.Reach reach =
          known == null ? Token.Reach.URI : known.isBehindNat() ? Token.Reach.FLOW : known.reach();
      recordRoute(splice, arrival, to, new Token(reach, Token.Side.of(to), Token.Side.of(backend)));
    }
    return splice.apply();
  }

  private Splice copy(Arrival arrival, Flow to, String via) {
    SipMessage request = arrival.message();
    Splice splice = new Splice(request).push(Header.VIA, via);
    arrival.stamp(splice);
    HopByHop.scrub(splice, request, arrival.via());
    dropOwnMaddr(splice, request.requestUri());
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

  /** A NOTIFY can be the first that a subscriber hears of its dialog (RFC 6665 section 4.3). */
  private static boolean startsDialog(Arrival arrival) {
    return switch (arrival.method()) {
      case INVITE, SUBSCRIBE, REFER -> !arrival.hasToTag();
      case NOTIFY -> true;
      case ACK, BYE, CANCEL, REGISTER, OPTIONS, OTHER -> false;
    };
  }

  /** Twice where the two sides know sipweir by different addresses (RFC 5658). */
  private void recordRoute(Splice splice, Arrival arrival, Flow to, Token token) {
    String signed = signer.sign(token, arrival.message().callId());
    boolean sips = arrival.message().requestUri().startsWith("sips:");
    splice.push(Header.RECORD_ROUTE, address(signed, to.listener(), sips, ""));
    if (!arrival.flow().listener().equals(to.listener())) {
      splice.push(Header.RECORD_ROUTE, address(signed, arrival.flow().listener(), sips, ""));
    }
  }

  /** RFC 3327 and RFC 5626 section 5.1. sipweir speaks for a phone that knows neither. */
  private void path(Splice splice, Arrival arrival, Flow to) {
    SipMessage request = arrival.message();
    Flow phone = arrival.isBehindNat() ? arrival.flow() : arrival.returnPath().flow();
    var token = new Token(Token.Reach.REGISTRATION, Token.Side.of(phone), Token.Side.of(to));
    boolean outbound =
        request.values(Header.VIA).size() == 1
            && request.values(Header.CONTACT).stream()
                .anyMatch(contact -> contact.parameter("reg-id") != null);
    splice.push(
        Header.PATH,
        address(signer.sign(token, Span.EMPTY), to.listener(), false, outbound ? ";ob" : ""));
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

  private static String address(String user, Listener listener, boolean sips, String parameters) {
    Transport transport = listener.transport();
    boolean secure = sips && transport == Transport.TLS;
    String named =
        secure || transport == Transport.UDP ? "" : ";transport=" + transport.lowerCase();
    return (secure ? "<sips:" : "<sip:")
        + user
        + "@"
        + listener.sentBy()
        + named
        + ";lr"
        + parameters
        + ">";
  }
}
