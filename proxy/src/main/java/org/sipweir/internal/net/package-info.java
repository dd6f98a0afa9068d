/**
 * The proxy on a real network: an engine on each event loop, joined to sockets, TLS and DNS. What
 * sipweir does when it is itself saturated belongs here.
 */
@NullMarked
package org.sipweir.internal.net;

import org.jspecify.annotations.NullMarked;
