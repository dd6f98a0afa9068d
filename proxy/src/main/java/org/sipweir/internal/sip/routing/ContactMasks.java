package org.sipweir.internal.sip.routing;

import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.util.Base64;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.message.SipHash;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.Splice;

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
  private static final Base64.Encoder BASE64 = Base64.getUrlEncoder().withoutPadding();

  /**
   * A URI as it was before it was masked.
   *
   * @param sealed whether the mask is as this key wrote it
   */
  record Unmasked(Span uri, Span token, boolean sealed) {}

  private final SipHash seals;
  private final StringBuilder scratch = new StringBuilder();

  public ContactMasks(Signer signer) {
    seals = new SipHash(signer.derive("contacts"));
  }

  /** Whether a URI looks masked, by whomever. */
  public static boolean covers(Span uri) {
    return uri.parameter(NAME) != null;
  }

  /** Masks each of a message's Contacts that is a SIP URI. */
  void mask(Splice splice, SipMessage message, Stay stay) {
    for (Span contact : message.values(Header.CONTACT)) {
      Span uri = contact.uri();
      String masked = masked(uri, stay);
      if (masked != null) {
        replace(splice, contact, uri, masked);
      }
    }
  }

  /** Puts back each URI of a header that sipweir has masked. */
  void unmask(Splice splice, SipMessage message, Header header) {
    for (Span value : message.values(header)) {
      Span uri = value.uri();
      Unmasked original = unmasked(uri);
      if (original != null && original.sealed()) {
        replace(splice, value, uri, original.uri().toString());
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
  private static void replace(Splice splice, Span value, Span uri, String text) {
    splice.replace(uri, value.after('<').isEmpty() ? "<" + text + ">" : text);
  }

  @Nullable String masked(Span original, Stay stay) {
    String text = original.toString();
    UriText uri = UriText.of(text);
    // No URI may have these, and the mask would not be found again behind one.
    if (uri == null || text.indexOf('"') >= 0 || text.indexOf('<') >= 0) {
      return null;
    }
    scratch.setLength(0);
    scratch.append(text, 0, uri.user()).append(text, uri.host(), uri.parameters());
    int place = uri.headers();
    for (int at = uri.parameters(); at < uri.headers(); at = uri.endOf(at)) {
      if (isHidden(uri, at)) {
        scratch.append(text, at, uri.endOf(at));
        place = Math.min(place, at);
      }
    }
    byte[] hidden = scratch.toString().getBytes(StandardCharsets.ISO_8859_1);
    if (!isPlain(hidden)) {
      return null;
    }
    String value = stay.token() + "." + BASE64.encodeToString(hidden);
    scratch.setLength(0);
    scratch.append(stay.face().uri(text.substring(uri.user(), uri.host()), uri.isSips()));
    // It stands where the hidden parameters stood, so that they come back in their order.
    appendShown(uri, uri.parameters(), place);
    scratch.append(PARAMETER).append(value).append('.').append(sealOf(Span.of(value)));
    return finish(uri, place);
  }

  /** Null if the URI has no mask, or one that cannot be read. */
  @Nullable Unmasked unmasked(Span masked) {
    UriText uri = covers(masked) ? UriText.of(masked.toString()) : null;
    if (uri == null) {
      return null;
    }
    String text = uri.text();
    int place = uri.parameters();
    while (place < uri.headers() && !uri.has(PARAMETER, place)) {
      place = uri.endOf(place);
    }
    int token = place + PARAMETER.length();
    int end = uri.endOf(place);
    int first = text.indexOf('.', token);
    int last = text.lastIndexOf('.', end - 1);
    UriText hidden = first >= 0 && first < last ? decoded(text.substring(first + 1, last)) : null;
    if (hidden == null) {
      return null;
    }
    scratch.setLength(0);
    scratch.append(hidden.text(), 0, hidden.user()).append(text, uri.user(), uri.host());
    scratch.append(hidden.text(), hidden.host(), hidden.parameters());
    appendShown(uri, uri.parameters(), place);
    scratch.append(hidden.text(), hidden.parameters(), hidden.headers());
    boolean sealed =
        MessageDigest.isEqual(
            sealOf(masked.slice(token, last)).getBytes(StandardCharsets.ISO_8859_1),
            text.substring(last + 1, end).getBytes(StandardCharsets.ISO_8859_1));
    return new Unmasked(Span.of(finish(uri, place)), masked.slice(token, first), sealed);
  }

  private void appendShown(UriText uri, int from, int to) {
    for (int at = from; at < to; at = uri.endOf(at)) {
      if (!isHidden(uri, at)) {
        scratch.append(uri.text(), at, uri.endOf(at));
      }
    }
  }

  private String finish(UriText uri, int from) {
    appendShown(uri, from, uri.headers());
    return scratch.append(uri.text(), uri.headers(), uri.text().length()).toString();
  }

  private static @Nullable UriText decoded(String base64) {
    try {
      byte[] bytes = Base64.getUrlDecoder().decode(base64);
      return isPlain(bytes) ? UriText.of(new String(bytes, StandardCharsets.ISO_8859_1)) : null;
    } catch (IllegalArgumentException malformed) {
      return null;
    }
  }

  /** Whether these bytes, put back into a message, could neither end the URI nor divide it anew. */
  private static boolean isPlain(byte[] hidden) {
    for (byte b : hidden) {
      if (b <= ' ' || b > '~' || b == '<' || b == '>' || b == '"' || b == '@' || b == '?') {
        return false;
      }
    }
    return true;
  }

  private String sealOf(Span value) {
    return HexFormat.of().toHexDigits(seals.hash(0, value));
  }

  private static boolean isHidden(UriText uri, int parameter) {
    for (String name : HIDDEN_PARAMETERS) {
      if (uri.has(name, parameter)) {
        return true;
      }
    }
    return false;
  }
}
