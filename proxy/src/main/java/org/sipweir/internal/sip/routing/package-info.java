/**
 * Where a request goes: route sets, signed tokens and next hops. Every edit to a forwarded request
 * (RFC 3261 section 16.6) belongs here.
 */
@NullMarked
package org.sipweir.internal.sip.routing;

import org.jspecify.annotations.NullMarked;
