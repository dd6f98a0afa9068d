package org.sipweir.internal.metrics;

import java.time.Instant;

/**
 * Something that an operator should read.
 *
 * @param subject what it is about, such as a backend, or empty for the proxy as a whole
 */
public record Event(Instant time, String subject, String sentence) {}
