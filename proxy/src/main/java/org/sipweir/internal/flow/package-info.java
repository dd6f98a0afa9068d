/** The boundary between the I/O-free SIP core and the sockets. */
@NullMarked
package org.sipweir.internal.flow;

import org.jspecify.annotations.NullMarked;
