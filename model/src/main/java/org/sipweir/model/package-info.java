/**
 * Queueing models of SIP overload control, as pure functions.
 *
 * <p>Each model is a class whose {@code solve} returns an immutable solution:
 *
 * <ul>
 *   <li>{@link org.sipweir.model.Bilevel}: loss and wait of two classes under two-level hysteresis;
 *       {@link org.sipweir.model.LumpedBilevel} is its quick form
 *   <li>{@link org.sipweir.model.Erlang}: loss under a limit on calls in progress
 *   <li>{@link org.sipweir.model.Vacation}: on/off control of a server that leaves when idle
 *   <li>{@link org.sipweir.model.Throttle}: a percentage throttle, for several service laws
 *   <li>{@link org.sipweir.model.Stability}: the backlog from which retransmissions cannot run away
 *   <li>{@link org.sipweir.model.Fluid}: the queue over time after a burst or a slowdown
 *   <li>{@link org.sipweir.model.Transient}: delay and loss, arrival by arrival, under a stepped
 *       throttle
 * </ul>
 *
 * <p>Rates and times may be in any one unit. Small probabilities keep their relative accuracy. A
 * result too small for a double is 0, and one too large is infinite. A parameter out of range, or a
 * size too large to solve, throws {@link org.sipweir.model.OutOfRangeException} before any work is
 * done.
 */
@NullMarked
package org.sipweir.model;

import org.jspecify.annotations.NullMarked;
