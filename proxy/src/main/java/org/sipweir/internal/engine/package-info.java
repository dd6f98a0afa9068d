/** The proxy core: it joins transactions, routing and control, and does no I/O of its own. */
@NullMarked
package org.sipweir.internal.engine;

import org.jspecify.annotations.NullMarked;
