package org.sipweir.internal.sip.message;

import java.util.EnumSet;
import java.util.Set;

/** The messages that RFC 3261 builds by copying headers from a request. */
public final class Derived {
  private static final Set<Header> IN_RESPONSE =
      EnumSet.of(Header.VIA, Header.FROM, Header.TO, Header.CALL_ID, Header.CSEQ);
  private static final Set<Header> IN_TRYING = plus(Header.TIMESTAMP);
  private static final Set<Header> IN_CANCEL = plus(Header.ROUTE);

  private Derived() {}

  private static Set<Header> plus(Header header) {
    Set<Header> headers = EnumSet.copyOf(IN_RESPONSE);
    headers.add(header);
    return headers;
  }

  /** A 100, which has no tag and echoes Timestamp (section 8.2.6.1). */
  public static Splice trying(SipMessage request) {
    return new Splice(request).statusLine(100, "Trying").cutTo(IN_TRYING);
  }

  /** A final response (section 8.2.6.2). The tag is used unless To has one. */
  public static Splice response(SipMessage request, int status, String reason, String tag) {
    Splice response = new Splice(request).statusLine(status, reason).cutTo(IN_RESPONSE);
    Span to = request.value(Header.TO);
    return to.isEmpty() || to.parameter("tag") != null
        ? response
        : response.append(to, ";tag=" + tag);
  }

  /** The CANCEL for an INVITE that sipweir sent (section 9.1). */
  public static byte[] cancel(byte[] invite) {
    return sibling(Scanner.rescan(invite), Method.CANCEL).apply();
  }

  /** The ACK for a failure response to an INVITE that sipweir sent (section 17.1.1.3). */
  public static byte[] ack(byte[] invite, SipMessage response) {
    SipMessage request = Scanner.rescan(invite);
    return sibling(request, Method.ACK)
        .replace(request.value(Header.TO), response.value(Header.TO).toString())
        .apply();
  }

  /** A request of sipweir's, for another transport (section 18.1.1). */
  public static byte[] over(String transport, byte[] sent) {
    SipMessage request = Scanner.rescan(sent);
    return new Splice(request)
        .replace(Via.topOf(request).value().firstWord(), "SIP/2.0/" + transport)
        .framed()
        .apply();
  }

  private static Splice sibling(SipMessage invite, Method method) {
    return new Splice(invite)
        .cutTo(IN_CANCEL)
        .keepValues(Header.VIA, 0, 1)
        .replace(invite.methodName(), method.name())
        .replace(invite.value(Header.CSEQ).afterFirstWord(), method.name())
        .add(Header.MAX_FORWARDS, "70");
  }
}
