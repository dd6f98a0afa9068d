/**
 * The proxy as an operator runs it: start, reload, drain and stop, by signal or admin port.
 * Whatever writes to a file or a collector, off the packet path, belongs under this folder.
 */
@NullMarked
package org.sipweir.internal.operate;

import org.jspecify.annotations.NullMarked;
