package org.sipweir.internal.sip.routing;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.message.Grammar;
import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.Splice;
import org.sipweir.internal.sip.message.Uri;

/**
 * A request's Route values and Request-URI once those that name sipweir are taken out (RFC 3261
 * section 16.4), and the token that they carried.
 */
public final class RouteSet {
  private final SipMessage request;
  private final List<Span> values;
  private Span requestUri;
  private int first;
  private int last;
  private @Nullable Token token;
  private @Nullable Token onward;
  private boolean forged;

  RouteSet(SipMessage request, Signer signer, Self self) {
    this.request = request;
    values = request.values(Header.ROUTE);
    last = values.size();
    requestUri = request.requestUri();

    Span signed = requestUri.user();
    token = signer.verify(signed, request.callId());
    if (token != null && last > 0) {
      requestUri = values.get(--last).uri(); // the previous hop was a strict router
    }
    for (; first < last; first++) {
      Span uri = values.get(first).uri();
      Span user = uri.user();
      if (token != null && user.sameBytes(signed)) {
        continue; // the second of a double Record-Route
      }
      Token found = signer.verify(user, request.callId());
      if (found == null ? !takeUnsigned(uri, self) : !take(found)) {
        break;
      }
      signed = found == null ? signed : user;
    }
  }

  private boolean takeUnsigned(Span uri, Self self) {
    boolean ours = self.isNamedBy(uri);
    forged |= ours && Signer.resembles(uri.user());
    return ours;
  }

  /** A valid token is ours whatever host it names: a fallen instance may have written it. */
  private boolean take(Token found) {
    if (token == null) {
      token = found;
      return true;
    }
    boolean spiral =
        onward == null
            && found.reach() != Token.Reach.REGISTRATION
            && found.backend().remote().equals(token.backend().remote());
    if (spiral) {
      onward = found;
    }
    return spiral;
  }

  public @Nullable Token token() {
    return token;
  }

  /**
   * The token of the call's other leg, if it went to a backend and out again through sipweir and
   * the backend did not stay on the route.
   */
  public @Nullable Token onward() {
    return onward;
  }

  /** Whether a Route named sipweir with a token that it did not sign. */
  public boolean isForged() {
    return forged && token == null;
  }

  /** Whether no Route is left. */
  public boolean isEmpty() {
    return first == last;
  }

  /** Whether the Route that the next hop will act on is well formed. */
  public boolean isWellFormed() {
    return isEmpty() || next() != null;
  }

  /** The URI that names the next hop, or null if that is not a SIP URI. */
  @Nullable Uri next() {
    return Grammar.sipUri(isEmpty() ? requestUri : values.get(first).uri());
  }

  /**
   * Makes the request say what this set says.
   *
   * @param followed whether the next hop was chosen by the route set, and so may be a strict router
   */
  void writeTo(Splice splice, boolean followed) {
    Span target = requestUri;
    int from = first;
    if (followed && !isEmpty() && values.get(first).uri().parameter("lr") == null) {
      target = values.get(from++).uri();
      splice.add(Header.ROUTE, "<" + requestUri + ">");
    }
    if (from > 0 || last < values.size()) {
      splice.keepValues(Header.ROUTE, from, last);
    }
    if (!target.sameBytes(request.requestUri())) {
      splice.replace(request.requestUri(), target.toString());
    }
  }
}
