package org.sipweir.internal.engine.policy;

import java.net.InetAddress;
import java.util.Locale;
import java.util.Set;
import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;

/** Tells emergency and priority requests from ordinary ones, on the scan alone. */
public final class Urgency {
  private static final String SOS = "urn:service:sos";

  /**
   * RFC 4412 section 10 and RFC 7135, less the lowest level of each namespace that all of a
   * network's calls carry: that marks an ordinary call.
   */
  private static final Set<String> RAISED =
      Set.of(
          ("dsn.priority dsn.immediate dsn.flash dsn.flash-override"
                  + " drsn.priority drsn.immediate drsn.flash drsn.flash-override"
                  + " drsn.flash-override-override q735.3 q735.2 q735.1 q735.0"
                  + " ets.4 ets.3 ets.2 ets.1 ets.0 wps.4 wps.3 wps.2 wps.1 wps.0"
                  + " esnet.0 esnet.1 esnet.2 esnet.3 esnet.4")
              .split(" "));

  private Urgency() {}

  public static boolean isUrgent(SipMessage request, InetAddress source, Policy policy) {
    if (request.method() != Method.REGISTER && isEmergency(request.requestUri(), policy)) {
      return true;
    }
    return (request.has(Header.RESOURCE_PRIORITY) || request.claimsCallback())
        && policy.trusts(source)
        && (request.claimsCallback() || hasRaisedPriority(request));
  }

  /** Whether a Request-URI calls the emergency services. */
  public static boolean isEmergency(Span uri, Policy policy) {
    if (uri.is(SOS) || uri.startsWith(SOS + ".")) {
      return true;
    }
    if (policy.emergencyNumbers().isEmpty()) {
      return false;
    }
    Span dialled = uri.startsWith("tel:") ? uri.after(':') : uri.user();
    return policy.emergencyNumbers().contains(dialled.before(';').toString());
  }

  private static boolean hasRaisedPriority(SipMessage request) {
    return request.values(Header.RESOURCE_PRIORITY).stream()
        .anyMatch(value -> RAISED.contains(value.toString().toLowerCase(Locale.ROOT)));
  }
}
