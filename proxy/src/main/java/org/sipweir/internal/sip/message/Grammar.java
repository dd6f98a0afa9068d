package org.sipweir.internal.sip.message;

import gov.nist.javax.sip.address.GenericURI;
import gov.nist.javax.sip.address.SipUri;
import gov.nist.javax.sip.parser.URLParser;
import gov.nist.javax.sip.parser.ViaParser;
import java.text.ParseException;
import org.jspecify.annotations.Nullable;

/**
 * Reads single values with JAIN-SIP's parsers. Only what a proxy uses has to be well formed (RFC
 * 3261 section 16.3), so the rest of a message never comes here.
 */
final class Grammar {
  private Grammar() {}

  /** A SIP or SIPS URI, or null if the text is anything else. */
  static @Nullable Uri sipUri(Span text) {
    if (!(parse(text) instanceof SipUri uri)) {
      return null;
    }
    String maddr = uri.getMAddrParam();
    return new Uri(
        uri.isSecure(),
        withoutBrackets(uri.getHost()),
        uri.getPort(),
        uri.getTransportParam(),
        maddr == null ? null : withoutBrackets(maddr),
        uri.hasLrParam());
  }

  static boolean isRequestUri(Span text) {
    // JAIN-SIP wants phone-context where RFC 3966 does, but gateways send tel:911 without it.
    if (text.startsWith("tel:")) {
      return !text.after(':').before(';').isEmpty();
    }
    GenericURI uri = parse(text);
    return uri != null && !(uri instanceof SipUri sip && sip.getHeaderNames().hasNext());
  }

  private static @Nullable GenericURI parse(Span text) {
    try {
      GenericURI uri = new WholeUri(text.toString()).whole();
      return uri instanceof SipUri sip && !hasUsableHost(sip, text) ? null : uri;
    } catch (ParseException | RuntimeException malformed) {
      return null;
    }
  }

  /** JAIN-SIP lets IPv6 pass without brackets, where the port is ambiguous (RFC 5118). */
  private static boolean hasUsableHost(SipUri uri, Span text) {
    String host = uri.getHost();
    return host != null
        && uri.getPort() <= 0xffff
        && (host.indexOf(':') < 0 || !text.after('[').isEmpty());
  }

  /** Whether this is a Via value without its parameters. */
  static boolean isSentBy(Span text) {
    try {
      new ViaParser("Via: " + unfolded(text) + "\n").parse();
      return true;
    } catch (ParseException | RuntimeException malformed) {
      return false;
    }
  }

  private static String unfolded(Span value) {
    return value.toString().replace('\r', ' ').replace('\n', ' ');
  }

  private static String withoutBrackets(String host) {
    return host.startsWith("[") && host.endsWith("]") ? host.substring(1, host.length() - 1) : host;
  }

  /** JAIN-SIP stops quietly at the first character that it cannot use; this one objects. */
  private static final class WholeUri extends URLParser {
    WholeUri(String text) {
      super(text + "\n");
    }

    @Nullable GenericURI whole() throws ParseException {
      GenericURI uri = parse();
      return lexer.lookAhead(0) == '\n' ? uri : null;
    }
  }
}
