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
    UriText uri = UriText.of(original);
    if (uri == null) {
      return null;
    }
    var hidden = new StringBuilder(uri.scheme()).append(uri.hostPort());
    var shown = new StringBuilder();
    int place = -1;
    for (String parameter : uri.parameters()) {
      boolean hide = isHidden(parameter);
      place = hide && place < 0 ? shown.length() : place;
      (hide ? hidden : shown).append(parameter);
    }
    byte[] bytes = hidden.toString().getBytes(StandardCharsets.ISO_8859_1);
    if (!isPlain(bytes)) {
      return null;
    }
    // It stands where the hidden parameters stood, so that they come back in their order.
    String value = stay.token() + "." + BASE64.encodeToString(bytes);
    shown.insert(place < 0 ? shown.length() : place, PARAMETER + value + "." + sealOf(value));
    return stay.face().uri(uri.userInfo(), uri.isSips()) + shown + uri.headers();
  }

  /** Null if the URI has no mask, or one that cannot be read. */
  @Nullable Unmasked unmasked(Span masked) {
    UriText uri = covers(masked) ? UriText.of(masked) : null;
    if (uri == null) {
      return null;
    }
    var shown = new StringBuilder();
    String value = "";
    int place = 0;
    for (String parameter : uri.parameters()) {
      if (startsWith(parameter, PARAMETER)) {
        value = parameter.substring(PARAMETER.length());
        place = shown.length();
      } else if (!isHidden(parameter)) {
        shown.append(parameter);
      }
    }
    int first = value.indexOf('.');
    int last = value.lastIndexOf('.');
    UriText hidden = first < last ? decoded(value.substring(first + 1, last)) : null;
    if (hidden == null) {
      return null;
    }
    shown.insert(place, String.join("", hidden.parameters()));
    return new Unmasked(
        Span.of(hidden.scheme() + uri.userInfo() + hidden.hostPort() + shown + uri.headers()),
        Span.of(value.substring(0, first)),
        MessageDigest.isEqual(
            sealOf(value.substring(0, last)).getBytes(StandardCharsets.ISO_8859_1),
            value.substring(last + 1).getBytes(StandardCharsets.ISO_8859_1)));
  }

  private static @Nullable UriText decoded(String base64) {
    try {
      byte[] bytes = Base64.getUrlDecoder().decode(base64);
      return isPlain(bytes)
          ? UriText.of(Span.of(new String(bytes, StandardCharsets.ISO_8859_1)))
          : null;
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

  private String sealOf(String value) {
    return HexFormat.of().toHexDigits(seals.hash(0, Span.of(value)));
  }

  private static boolean isHidden(String parameter) {
    for (String name : HIDDEN_PARAMETERS) {
      if (startsWith(parameter, name)) {
        return true;
      }
    }
    return false;
  }

  private static boolean startsWith(String parameter, String name) {
    return parameter.regionMatches(true, 0, name, 0, name.length());
  }
}
