/**
 * Certificates and keys from PEM files, and the checks on a peer's identity. Handshakes themselves
 * run in {@code net.socket}.
 */
@NullMarked
package org.sipweir.internal.net.tls;

import org.jspecify.annotations.NullMarked;
