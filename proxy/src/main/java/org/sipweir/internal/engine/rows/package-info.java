/**
 * Tables that the collector does not see, for what outlives many young collections. An entry is a
 * numbered row of bytes, and the index, lists and timers over it keep their links in that row.
 * Nothing here is thread-safe, and nothing is ever copied to grow.
 */
@NullMarked
package org.sipweir.internal.engine.rows;

import org.jspecify.annotations.NullMarked;
