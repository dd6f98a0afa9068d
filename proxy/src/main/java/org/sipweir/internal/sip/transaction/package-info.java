/**
 * The transaction machines of RFC 3261 section 17, as RFC 6026 and RFC 4320 amend them. Their keys,
 * their table and the timer wheel are here too.
 */
@NullMarked
package org.sipweir.internal.sip.transaction;

import org.jspecify.annotations.NullMarked;
