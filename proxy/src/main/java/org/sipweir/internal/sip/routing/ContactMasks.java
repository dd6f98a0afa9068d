package org.sipweir.internal.sip.routing;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.message.Base64Url;
import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.message.SipHash;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.Splice;
import org.sipweir.internal.sip.message.Text;

/**
 * Rewrites a Contact so that it leads to sipweir, and puts it back when it returns. That keeps a
 * party reachable through a registrar that ignores Path, and a peer that drops Record-Route. Owned
 * by one event loop.
 *
 * <pre>
 * sip:200@192.168.7.20;transport=tcp;ob   becomes   sip:200@SIPWEIR;sw=TOKEN.HIDDEN.SEAL;ob
 *
 * TOKEN  = that of the Path or Record-Route; see {@link Signer}
 * HIDDEN = base64url(scheme, host, port, and the parameters transport, maddr and sw)
 * SEAL   = SipHash-2-4(eight zero bytes TOKEN "." HIDDEN), as 16 hex digits
 * </pre>
 *
 * The user and the other parameters stay, since servers act on them. The host of a masked URI means
 * nothing, so a registrar may overwrite it. Masks nest, one for each pass through a sipweir. They
 * live in registrars across upgrades, so a change of layout needs a new parameter beside this one.
 */
public final class ContactMasks {
  private static final String NAME = "sw";
  private static final String PARAMETER = ";" + NAME + "=";
  private static final String[] HIDDEN_PARAMETERS = {";transport=", ";maddr=", PARAMETER};

  /**
   * A URI as it was before it was masked.
   *
   * @param sealed whether the mask is as this key wrote it
   */
  record Unmasked(Span uri, Span token, boolean sealed) {}

  private final SipHash seals;
  private final UriText uri = new UriText();
  private final UriText own = new UriText();
  private final Text hidden = new Text();
  private final Text seal = new Text();
  private final Text result = new Text();

  public ContactMasks(Signer signer) {
    seals = new SipHash(signer.derive("contacts"));
  }

  /** Whether a URI looks masked, by whomever. */
  public static boolean covers(Span uri) {
    return uri.hasParameter(NAME);
  }

  /** Masks each of a message's Contacts that is a SIP URI. */
  void mask(Splice splice, SipMessage message, Stay stay) {
    List<Span> contacts = message.values(Header.CONTACT);
    for (int i = 0; i < contacts.size(); i++) {
      Span original = message.uris(Header.CONTACT).get(i);
      Span masked = masked(original, stay);
      if (masked != null) {
        replace(splice, contacts.get(i), original, masked);
      }
    }
  }

  /** Puts back each URI of a header that sipweir has masked. */
  void unmask(Splice splice, SipMessage message, Header header) {
    List<Span> values = message.values(header);
    for (int i = 0; i < values.size(); i++) {
      Span masked = message.uris(header).get(i);
      Unmasked original = unmasked(masked);
      if (original != null && original.sealed()) {
        replace(splice, values.get(i), masked, original.uri());
      }
    }
  }

  /**
   * Treats the Contacts of a response that is passed on.
   *
   * @param stay for those that name the far end of a dialog; null to leave them
   */
  public void relay(Splice splice, SipMessage response, @Nullable Stay stay) {
    if (response.method() == Method.REGISTER || response.status() >= 300) {
      unmask(splice, response, Header.CONTACT);
    } else if (stay != null) {
      mask(splice, response, stay);
    }
  }

  /** Outside angle brackets a URI's parameters would be the header's. */
  private static void replace(Splice splice, Span value, Span uri, Span text) {
    if (value.hasOutsideQuotes('<')) {
      splice.replace(uri).add(text);
    } else {
      splice.replace(uri).add('<').add(text).add('>');
    }
  }

  /** Null if the URI cannot be masked. The result lasts until this object is next used. */
  @Nullable Span masked(Span text, Stay stay) {

    // No URI may have these, and the mask would not be found again behind one.
    if (!uri.read(text) || text.indexOf('"') >= 0 || text.indexOf('<') >= 0) {
      return null;
    }
    hidden.clear().add(text, 0, uri.user).add(text, uri.host, uri.parameters);
    int place = uri.headers;
    for (int at = uri.parameters; at < uri.headers; at = uri.endOf(at)) {
      if (isHidden(text, at)) {
        hidden.add(text, at, uri.endOf(at));
        place = Math.min(place, at);
      }
    }
    if (!isPlain(hidden.span())) {
      return null;
    }
    stay.face().beginUri(result.clear(), uri.isSips()).add(text, uri.user, uri.host);
    stay.face().endUri(result, uri.isSips());
    // It stands where the hidden parameters stood, so that they come back in their order.
    addShown(uri.parameters, place);
    int value = result.add(PARAMETER).length();
    Base64Url.encode(hidden.span(), result.add(stay.token()).add('.'));
    long hash = seals.hash(0, result.from(value));
    result.add('.').addHex(hash);
    return finish(place);
  }

  /** Null if the URI has no mask, or one that cannot be read. */
  @Nullable Unmasked unmasked(Span text) {
    if (!covers(text) || !uri.read(text)) {
      return null;
    }
    int place = uri.parameters;
    while (place < uri.headers && !text.has(PARAMETER, place)) {
      place = uri.endOf(place);
    }
    int token = place + PARAMETER.length();
    int end = uri.endOf(place);
    int first = uri.next('.', token, end);
    int last = uri.next('.', first + 1, end);
    if (last == end
        || !Base64Url.decode(text, first + 1, last, hidden.clear())
        || !isPlain(hidden.span())
        || !own.read(hidden.span())) {
      return null;
    }
    result.clear().add(own.text, 0, own.user).add(text, uri.user, uri.host);
    result.add(own.text, own.host, own.parameters);
    addShown(uri.parameters, place);
    result.add(own.text, own.parameters, own.headers);
    seal.clear().addHex(seals.hash(0, text, token, last));
    boolean sealed = end - last - 1 == seal.length() && text.hasSecret(seal.span(), last + 1);
    return new Unmasked(finish(place).copy(), text.slice(token, first), sealed);
  }

  private void addShown(int from, int to) {
    for (int at = from; at < to; at = uri.endOf(at)) {
      if (!isHidden(uri.text, at)) {
        result.add(uri.text, at, uri.endOf(at));
      }
    }
  }

  private Span finish(int from) {
    addShown(from, uri.headers);
    return result.add(uri.text, uri.headers, uri.text.length()).span();
  }

  /** Whether these bytes, put back into a message, could neither end the URI nor divide it anew. */
  private static boolean isPlain(Span bytes) {
    for (int i = 0; i < bytes.length(); i++) {
      byte b = bytes.at(i);
      if (b <= ' ' || b > '~' || b == '<' || b == '>' || b == '"' || b == '@' || b == '?') {
        return false;
      }
    }
    return true;
  }

  private static boolean isHidden(Span uri, int parameter) {
    for (String name : HIDDEN_PARAMETERS) {
      if (uri.has(name, parameter)) {
        return true;
      }
    }
    return false;
  }
}
