/**
 * A deterministic simulation: the real controller, through its public interface, between seeded
 * callers and servers on a fake clock. Times are in seconds.
 */
@NullMarked
package org.sipweir.control.sim;

import org.jspecify.annotations.NullMarked;
