/**
 * Who calls: what each source sends, the limits that it bought, bans and password guessers. All
 * event loops share these tables.
 */
@NullMarked
package org.sipweir.internal.engine.source;

import org.jspecify.annotations.NullMarked;
