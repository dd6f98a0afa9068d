package org.sipweir.internal.operate.metrics;

import java.time.Instant;

/**
 * Something that an operator should read.
 *
 * @param subject what it is about, such as a backend, or empty for the proxy as a whole
 */
public record LogEvent(Instant time, String subject, String sentence) {}
