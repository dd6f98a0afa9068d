/** Certificates and keys from PEM files, and the checks on a peer's identity. */
@NullMarked
package org.sipweir.internal.tls;

import org.jspecify.annotations.NullMarked;
