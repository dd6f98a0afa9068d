/** Sockets, connections and the event loops that serve them. */
@NullMarked
package org.sipweir.internal.transport;

import org.jspecify.annotations.NullMarked;
