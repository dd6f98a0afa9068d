package org.sipweir.internal.operate.metrics;

import org.sipweir.control.AdmissionPolicy;
import org.sipweir.control.PoolStatus;
import org.sipweir.internal.engine.telemetry.Occupancy;

/**
 * The state of the proxy at one moment.
 *
 * @param shedding the share of new work refused because sipweir itself is saturated
 */
public record ProxyStatus(
    PoolStatus pool,
    Occupancy occupancy,
    int connections,
    double shedding,
    AdmissionPolicy admission,
    boolean ready,
    boolean draining,
    boolean lastReloadFailed) {}
