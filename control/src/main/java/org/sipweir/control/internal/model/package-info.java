/**
 * Stage 3: asks the queueing models for thresholds and predictions. It turns each {@code Estimate}
 * into {@code Limits}.
 */
@NullMarked
package org.sipweir.control.internal.model;

import org.jspecify.annotations.NullMarked;
