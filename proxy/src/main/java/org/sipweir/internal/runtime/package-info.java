/** Joins engines, sockets and DNS into a running proxy. */
@NullMarked
package org.sipweir.internal.runtime;

import org.jspecify.annotations.NullMarked;
