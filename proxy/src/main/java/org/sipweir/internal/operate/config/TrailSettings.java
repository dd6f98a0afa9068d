package org.sipweir.internal.operate.config;

import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.telemetry.TraceFilter;
import org.sipweir.internal.sip.transport.Endpoint;

/**
 * Where single requests are written down.
 *
 * @param refusalLog {@code -} for standard output, or null for none
 * @param filter what the collector gets from the start; null for nothing
 */
public record TrailSettings(
    @Nullable Path refusalLog,
    @Nullable Endpoint collector,
    int agent,
    @Nullable TraceFilter filter) {
  public static final TrailSettings NONE = new TrailSettings(null, null, 1, null);
}
