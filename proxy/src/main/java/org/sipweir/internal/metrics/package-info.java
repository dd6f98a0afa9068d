/** Counts what the proxy does, remembers the last minutes, and exports both. */
@NullMarked
package org.sipweir.internal.metrics;

import org.jspecify.annotations.NullMarked;
