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
}
