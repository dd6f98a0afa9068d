/**
 * Stage 2: works out whether the server is alive, whether it is the bottleneck, and how much it
 * takes. It turns each {@code Observation} into an {@code Estimate}.
 */
@NullMarked
package org.sipweir.control.internal.estimate;

import org.jspecify.annotations.NullMarked;
