package org.sipweir.internal.sip.routing;

import java.net.InetAddress;

/** What the operator decides about a forwarded request. */
public interface ForwardingPolicy {
  /** The header that tells a backend the caller's address. */
  String addressHeader();

  /** The Via parameters that ask a backend for feedback. */
  String viaOffer();

  /** Whether a source's priority marks are believed. */
  boolean trusts(InetAddress source);

  /** Whether an address is a known peer's, which may name others of its kind as the next hop. */
  boolean isTrunk(InetAddress address);

  /** Whether each side is given a Contact that leads to sipweir. */
  boolean rewritesContact();
}
