/**
 * A JAIN-SIP user agent, for the tools that place or answer calls themselves. Only what {@code
 * demo} and {@code load} have in common belongs here.
 */
@NullMarked
package org.sipweir.internal.tools.agent;

import org.jspecify.annotations.NullMarked;
