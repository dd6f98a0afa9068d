package org.sipweir.internal.net.socket;

import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.transport.Flow;

/** What one event loop delivers to. Called on that loop only. */
public interface Receiver {
  /**
   * A message of one of this loop's calls has arrived.
   *
   * @param backendCertificate whether the TLS peer proved to be a configured backend
   */
  void onMessage(SipMessage message, Flow flow, boolean backendCertificate, long nowNanos);

  /**
   * Whether to drop a caller's datagram, of any loop's call, that has waited so long in its socket
   * that it has been repeated.
   */
  boolean dropsStale(SipMessage message, Flow flow);

  /** ICMP says that a UDP backend's port is closed. */
  void onUnreachable(Flow flow, long nowNanos);

  /**
   * Called about 60 times a second.
   *
   * @param behindNanos for how long input has been waiting without a break; 0 if the loop keeps up
   * @param overflowing whether callers' datagrams wait long in the kernel, or find no room there
   */
  void tick(long behindNanos, boolean overflowing, long nowNanos);
}
