package org.sipweir.internal.sip.transport;

/** Why a message did not leave. */
public enum SendFailure {
  /** The peer refused, closed or could not be found. */
  UNREACHABLE,
  /** sipweir had no room for it, which says nothing about the peer. */
  CONGESTED
}
