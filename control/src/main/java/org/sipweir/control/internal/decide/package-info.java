/**
 * Stage 4: applies the {@code Limits} to each request, shares out what room there is, and says when
 * to probe.
 */
@NullMarked
package org.sipweir.control.internal.decide;

import org.jspecify.annotations.NullMarked;
