/**
 * Netty's event loops, UDP sockets and TCP or TLS connections, with their buffers and limits. A new
 * transport, or a new way to frame, read or write, belongs here.
 */
@NullMarked
package org.sipweir.internal.net.socket;

import org.jspecify.annotations.NullMarked;
