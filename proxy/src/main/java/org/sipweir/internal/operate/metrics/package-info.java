/**
 * Counts what the proxy reports, remembers the last minutes, and exports both to Prometheus. The
 * name and labels of every metric are here.
 */
@NullMarked
package org.sipweir.internal.operate.metrics;

import org.jspecify.annotations.NullMarked;
