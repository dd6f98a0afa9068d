/**
 * The {@code demo} command: JAIN-SIP callers overload a slow server, alone and behind the proxy.
 */
@NullMarked
package org.sipweir.internal.demo;

import org.jspecify.annotations.NullMarked;
