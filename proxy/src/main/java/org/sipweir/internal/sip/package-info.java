/**
 * SIP itself: messages, transports, transactions and routing, in that order. Nothing here does I/O,
 * reads a clock or knows about load.
 */
@NullMarked
package org.sipweir.internal.sip;

import org.jspecify.annotations.NullMarked;
