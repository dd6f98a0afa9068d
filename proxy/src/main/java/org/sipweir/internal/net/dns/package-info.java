/**
 * Finds SIP servers by name (RFC 3263): SRV, A and AAAA records, and their cache. Nothing here
 * waits for an answer.
 */
@NullMarked
package org.sipweir.internal.net.dns;

import org.jspecify.annotations.NullMarked;
