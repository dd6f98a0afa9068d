/**
 * Stage 1: counts and times what is sent to a server and what comes back, and concludes nothing. It
 * hands an {@code Observation} to the next stage at each tick.
 */
@NullMarked
package org.sipweir.control.internal.observe;

import org.jspecify.annotations.NullMarked;
