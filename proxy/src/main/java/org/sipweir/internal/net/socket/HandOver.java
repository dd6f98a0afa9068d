package org.sipweir.internal.net.socket;

import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.message.Defect;
import org.sipweir.internal.sip.message.Scanner;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.transport.Flow;

/**
 * A message on its way to the loop that owns its call. Only its bytes go, since scanning them again
 * costs less than fetching a scan from another core's cache.
 */
@SuppressWarnings("ArrayRecordComponent") // never compared
record HandOver(
    byte[] bytes,
    boolean isResponse,
    @Nullable Defect defect,
    Flow flow,
    boolean backendCertificate,
    long readNanos) {
  private static final int OVERHEAD_BYTES = 64;

  static HandOver of(SipMessage message, Flow flow, boolean backendCertificate, long readNanos) {
    return new HandOver(
        message.whole().toBytes(),
        !message.isRequest(),
        message.defect(),
        flow,
        backendCertificate,
        readNanos);
  }

  int cost() {
    return bytes.length + OVERHEAD_BYTES;
  }

  SipMessage scan(Scanner scanner, int maxHeaders) {
    return defect == null
        ? scanner.scan(bytes, bytes.length, maxHeaders)
        : scanner.scanRefused(bytes, bytes.length, maxHeaders, defect);
  }
}
