/** Finds SIP servers by name (RFC 3263). */
@NullMarked
package org.sipweir.internal.dns;

import org.jspecify.annotations.NullMarked;
