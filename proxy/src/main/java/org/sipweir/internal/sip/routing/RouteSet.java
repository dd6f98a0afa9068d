package org.sipweir.internal.sip.routing;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.Splice;
import org.sipweir.internal.sip.message.Uri;
import org.sipweir.internal.sip.transport.Transport;

/**
 * A request's Route values and Request-URI once those that name sipweir are taken out (RFC 3261
 * section 16.4), and the tokens that they carried. It is valid for as long as the message.
 */
public final class RouteSet {
  private final SipMessage request;
  private final List<Span> routes;
  private final Self self;
  private Span requestUri;
  private int first;
  private int last;
  private @Nullable Token token;
  private @Nullable Token onward;
  private @Nullable Token ofContact;
  private boolean forged;
  private boolean forgedContact;

  RouteSet(SipMessage request, Signer signer, ContactMasks masks, Self self, Span known) {
    this.request = request;
    this.self = self;
    routes = request.uris(Header.ROUTE);
    last = routes.size();
    requestUri = request.requestUri();

    Span signed = requestUri.user();
    token = signer.verify(signed, request.callId(), known);
    if (token != null && last > 0) {
      requestUri = routes.get(--last); // the previous hop was a strict router
    }
    for (; first < last; first++) {
      Span uri = routes.get(first);
      Span user = uri.user();
      if (token != null && user.sameBytes(signed)) {
        continue; // the second of a double Record-Route
      }
      Token found = signer.verify(user, request.callId(), known);
      if (found == null ? !takeUnsigned(uri) : !take(found)) {
        break;
      }
      signed = found == null ? signed : user;
    }
    Span masked = unmask(masks);
    ofContact =
        token != null && masked.sameBytes(signed)
            ? token
            : signer.verify(masked, request.callId(), known);
    if (onward != null) {
      ofContact = signer.verify(unmask(masks), request.callId(), known);
    }
    token = token == null ? ofContact : token;
  }

  /** Takes one mask off the Request-URI, and returns its token; empty if it has none to believe. */
  private Span unmask(ContactMasks masks) {
    ContactMasks.Unmasked original = masks.unmasked(requestUri);
    if (original != null && original.sealed()) {
      requestUri = original.uri();
      return original.token();
    }
    // One that names another host is another sipweir's.
    if (ContactMasks.covers(requestUri) && self.isNamedBy(requestUri)) {
      forgedContact = true;
      requestUri = original == null ? requestUri : original.uri();
    }
    return Span.EMPTY;
  }

  private boolean takeUnsigned(Span uri) {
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
            && found.isOfDialog()
            && found.backend().remote().equals(token.backend().remote());
    if (spiral) {
      onward = found;
    }
    return spiral;
  }

  /** The token of the Route, or failing that of the Request-URI. */
  public @Nullable Token token() {
    return token;
  }

  /** That token, unless it is a registration's. */
  public @Nullable Token dialog() {
    return token != null && token.isOfDialog() ? token : null;
  }

  /** A dialog's Route never changes, but its Contact does when the outside party moves. */
  public Token latest(Token dialog) {
    return ofContact != null
            && ofContact.isOfDialog()
            && ofContact.backend().equals(dialog.backend())
        ? ofContact
        : dialog;
  }

  /** The Request-URI as it is to leave. */
  public Span requestUri() {
    return requestUri;
  }

  /** Whether the request may only travel over TLS (RFC 3261 section 26.2.2). */
  public boolean isSips() {
    return requestUri.startsWith("sips:") || (!isEmpty() && routes.get(first).startsWith("sips:"));
  }

  public boolean mayTake(Transport transport) {
    return transport.isSecure() || !isSips();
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

  /** Whether the Request-URI named sipweir with a mask that it did not write. */
  public boolean hasForgedContact() {
    return forgedContact;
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
    Uri next = self.read(isEmpty() ? requestUri : routes.get(first));
    return next != null && isSips() ? next.asSips() : next; // section 16.6, step 7
  }

  /**
   * Makes the request say what this set says.
   *
   * @param followed whether the next hop was chosen by the route set, and so may be a strict router
   */
  void writeTo(Splice splice, boolean followed) {
    Span target = requestUri;
    int from = first;
    if (followed && !isEmpty() && !routes.get(first).hasParameter("lr")) {
      target = routes.get(from++);
      splice.add(Header.ROUTE).add('<').add(requestUri).add('>');
    }
    if (from > 0 || last < routes.size()) {
      splice.keepValues(Header.ROUTE, from, last);
    }
    if (!target.sameBytes(request.requestUri())) {
      splice.replace(request.requestUri()).add(target);
    }
  }
}
