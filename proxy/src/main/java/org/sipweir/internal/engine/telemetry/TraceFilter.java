package org.sipweir.internal.engine.telemetry;

import java.net.InetAddress;
import java.util.List;
import java.util.Set;
import org.sipweir.internal.engine.policy.AddressRange;
import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.SipMessage;

/** Which calls are traced: those of any of these sources or users, or all if there are none. */
public record TraceFilter(List<AddressRange> sources, Set<String> users) {
  public boolean takesAll() {
    return sources.isEmpty() && users.isEmpty();
  }

  boolean takes(SipMessage message, InetAddress peer) {
    return AddressRange.anyContains(sources, peer)
        || users.contains(message.value(Header.FROM).uri().user().toString())
        || users.contains(message.value(Header.TO).uri().user().toString());
  }
}
