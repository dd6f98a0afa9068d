/**
 * What the engine and the sockets report from the packet path, as interfaces and counters. Their
 * names and formats are the business of {@code operate.metrics}.
 */
@NullMarked
package org.sipweir.internal.engine.telemetry;

import org.jspecify.annotations.NullMarked;
