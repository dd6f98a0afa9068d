/**
 * The {@code demo} command: callers overload a slow server, alone and behind the proxy. Callers,
 * server and proxy all run in the one process.
 */
@NullMarked
package org.sipweir.internal.tools.demo;

import org.jspecify.annotations.NullMarked;
