package org.sipweir.internal.metrics;

import org.sipweir.control.AdmissionPolicy;
import org.sipweir.control.PoolStatus;
import org.sipweir.internal.observe.Occupancy;

/**
 * The state of the proxy at one moment.
 *
 * @param shedding the share of new work refused because sipweir itself is saturated
 */
public record Reading(
    PoolStatus pool,
    Occupancy occupancy,
    int connections,
    double shedding,
    AdmissionPolicy admission,
    boolean ready,
    boolean draining,
    boolean lastReloadFailed) {}
