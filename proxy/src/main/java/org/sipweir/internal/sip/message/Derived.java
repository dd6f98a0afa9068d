package org.sipweir.internal.sip.message;

import java.util.EnumSet;
import java.util.Set;

/**
 * The messages that RFC 3261 builds by copying headers from a request. What an instance gives lasts
 * until it is asked again. Owned by one event loop.
 */
public final class Derived {
  private static final Set<Header> IN_RESPONSE =
      EnumSet.of(Header.VIA, Header.FROM, Header.TO, Header.CALL_ID, Header.CSEQ);
  private static final Set<Header> IN_TRYING = plus(Header.TIMESTAMP);
  private static final Set<Header> IN_CANCEL = plus(Header.ROUTE);

  private final Text original = new Text();
  private final Scanner scanner = new Scanner();
  private final Splice edits = new Splice();

  private static Set<Header> plus(Header header) {
    Set<Header> headers = EnumSet.copyOf(IN_RESPONSE);
    headers.add(header);
    return headers;
  }

  /** Makes a splice give a 100, which has no tag and echoes Timestamp (section 8.2.6.1). */
  public static void trying(Splice splice, SipMessage request) {
    splice.of(request).statusLine(100, "Trying");
    splice.cutTo(IN_TRYING);
  }

  /** Makes it give a final response (section 8.2.6.2). The tag is used unless To has one. */
  public static void response(
      Splice splice, SipMessage request, int status, String reason, long tag) {
    splice.of(request).statusLine(status, reason);
    splice.cutTo(IN_RESPONSE);
    Span to = request.value(Header.TO);
    if (!to.isEmpty() && !to.hasParameter("tag")) {
      splice.append(to).add(";tag=" + OwnTag.PREFIX).addHex(tag);
    }
  }

  /** The CANCEL for an INVITE that sipweir sent (section 9.1). */
  public Span cancel(Span invite) {
    sibling(invite, Method.CANCEL);
    return edits.apply();
  }

  /** The ACK for a failure response to an INVITE that sipweir sent (section 17.1.1.3). */
  public Span ack(Span invite, SipMessage response) {
    Span to = sibling(invite, Method.ACK).value(Header.TO);
    edits.replace(to).add(response.value(Header.TO));
    return edits.apply();
  }

  /** A request of sipweir's, for another transport (section 18.1.1). */
  public Span over(String transport, Span sent) {
    SipMessage request = read(sent);
    edits.of(request).replace(request.via().value().firstWord()).add("SIP/2.0/").add(transport);
    edits.frame();
    return edits.apply();
  }

  /** Scans a message that sipweir made itself, to which no limit applies. */
  public SipMessage read(Span sent) {
    original.clear().add(sent);
    return scanner.scan(original.bytes, original.length, Integer.MAX_VALUE);
  }

  private SipMessage sibling(Span sent, Method method) {
    SipMessage invite = read(sent);
    edits.of(invite).cutTo(IN_CANCEL);
    edits.keepValues(Header.VIA, 0, 1);
    edits.replace(invite.methodName()).add(method.name());
    edits.replace(invite.value(Header.CSEQ).afterFirstWord()).add(method.name());
    edits.add(Header.MAX_FORWARDS).add("70");
    return invite;
  }
}
