package org.sipweir.internal.operate.metrics;

import java.util.List;
import java.util.Map;
import org.sipweir.control.AdmissionPolicy;
import org.sipweir.control.PoolStatus;
import org.sipweir.internal.engine.source.Ban;
import org.sipweir.internal.engine.source.Customer;
import org.sipweir.internal.engine.telemetry.Occupancy;

/**
 * The state of the proxy at one moment.
 *
 * @param shedding the share of new work refused because sipweir itself is saturated
 * @param ceilings each backend's max-calls, or 0
 */
public record ProxyStatus(
    PoolStatus pool,
    Occupancy occupancy,
    int connections,
    double shedding,
    AdmissionPolicy admission,
    boolean ready,
    boolean draining,
    boolean lastReloadFailed,
    Map<String, Integer> ceilings,
    List<Customer.Totals> customers,
    List<Ban> bans) {}
