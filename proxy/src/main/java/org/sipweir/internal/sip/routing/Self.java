package org.sipweir.internal.sip.routing;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.SyntaxCheck;
import org.sipweir.internal.sip.message.Uri;
import org.sipweir.internal.sip.transport.Endpoint;
import org.sipweir.internal.sip.transport.Face;
import org.sipweir.internal.sip.transport.Listener;
import org.sipweir.internal.sip.transport.Network;

/** Recognises sipweir's own addresses and tokens. */
public final class Self {
  private final Network network;
  private final Signer signer;
  private final ContactMasks masks;
  private final SyntaxCheck syntax;

  public Self(Network network, Signer signer, ContactMasks masks, SyntaxCheck syntax) {
    this.syntax = syntax;
    this.network = network;
    this.signer = signer;
    this.masks = masks;
  }

  /** A request's route, less the values that name sipweir. */
  public RouteSet routesOf(SipMessage request) {
    return routesOf(request, Span.EMPTY);
  }

  /** The same, quicker if its token is one that is known to have been signed for its call. */
  public RouteSet routesOf(SipMessage request, Span known) {
    return new RouteSet(request, signer, masks, this, known);
  }

  /** What a token says that this process has signed and kept. */
  public @Nullable Token ownToken(Span text) {
    return signer.verify(text, Span.EMPTY, text);
  }

  /** Whether a request has come as far as it can: its next hop would be sipweir again. */
  public boolean isNextHopOf(RouteSet routes) {
    return is(NextHop.endpointOf(routes.next()));
  }

  /** Whether a URI leads to one of the listeners, as bound or as advertised. */
  public boolean isNamedBy(Span uri) {
    return is(NextHop.endpointOf(read(uri)));
  }

  @Nullable Uri read(Span uri) {
    return syntax.sipUri(uri);
  }

  boolean is(@Nullable Endpoint endpoint) {
    if (endpoint == null) {
      return false;
    }
    InetAddress address = endpoint.literal();
    if (address != null) {
      return is(new InetSocketAddress(address, endpoint.portOrDefault()));
    }
    for (Listener listener : network.listeners()) {
      if (isNamed(listener.outer(), endpoint) || isNamed(listener.inner(), endpoint)) {
        return true;
      }
    }
    return false;
  }

  boolean is(InetSocketAddress address) {
    for (Listener listener : network.listeners()) {
      if (listener.isAt(address)) {
        return true;
      }
    }
    return false;
  }

  private static boolean isNamed(Face face, Endpoint name) {
    return face.endpoint().port() == name.portOrDefault()
        && face.endpoint().host().equalsIgnoreCase(name.host());
  }
}
