package org.sipweir.internal.engine.policy;

import java.net.InetAddress;
import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.message.SipMessage;

/** What a message stands to lose when sipweir itself is short of room, from the scan alone. */
public enum Precedence {
  /** New work, whose sender can best do without it. */
  ORDINARY,
  /** OPTIONS outside a dialog. A peer whose keep-alive is lost takes sipweir for dead. */
  KEEP_ALIVE,
  /** It answers a challenge or names a dialog, and so may be part of an admitted call. */
  SEQUEL,
  /** A response, CANCEL, a request inside a dialog, or urgent work. */
  SPARED;

  public static Precedence of(SipMessage message, InetAddress source, Policy policy) {
    if (!message.isRequest()
        || message.method() == Method.CANCEL
        || !message.tag(Header.TO).isEmpty()
        || Urgency.isUrgent(message, source, policy)) {
      return SPARED;
    }
    if (message.method() == Method.OPTIONS) {
      return KEEP_ALIVE;
    }
    return message.hasCredentials() || !message.namedDialog().isEmpty() ? SEQUEL : ORDINARY;
  }
}
