/** The transaction machines of RFC 3261 section 17, as RFC 6026 and RFC 4320 amend them. */
@NullMarked
package org.sipweir.internal.transaction;

import org.jspecify.annotations.NullMarked;
