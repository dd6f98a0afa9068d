package org.sipweir.internal.sip.message;

import org.jspecify.annotations.Nullable;

/**
 * What routing needs from a SIP or SIPS URI.
 *
 * @param host without brackets
 * @param port -1 if there is none
 * @param loose whether it has {@code lr}
 */
public record Uri(
    boolean secure,
    String host,
    int port,
    @Nullable String transport,
    @Nullable String maddr,
    boolean loose) {
  public Uri asSips() {
    return new Uri(true, host, port, transport, maddr, loose);
  }
}
