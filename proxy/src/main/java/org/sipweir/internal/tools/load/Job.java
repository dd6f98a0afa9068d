package org.sipweir.internal.tools.load;

import org.jspecify.annotations.Nullable;

/**
 * What all the SIPp processes of a run have in common.
 *
 * @param injection the contents of SIPp's injection file, a character for each byte
 * @param voiceExtension what the listening call dials, or null for a run without audio
 * @param graceSeconds how long attempts may stay open after the load and the hold time are over
 * @param restSeconds how long an overloaded target gets to empty its queue before the next step
 */
record Job(
    String program,
    Target target,
    Scenario scenario,
    String injection,
    String callee,
    @Nullable String voiceExtension,
    String domain,
    int holdMs,
    int deadlineMs,
    int graceSeconds,
    int restSeconds) {}
