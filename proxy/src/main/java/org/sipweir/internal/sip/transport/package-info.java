/**
 * What SIP knows of the network: transports, addresses, listeners and flows. {@code Network} is the
 * interface that {@code net} implements with real sockets.
 */
@NullMarked
package org.sipweir.internal.sip.transport;

import org.jspecify.annotations.NullMarked;
