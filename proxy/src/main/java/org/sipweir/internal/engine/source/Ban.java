package org.sipweir.internal.engine.source;

import org.sipweir.internal.engine.policy.AddressRange;

/**
 * A range whose new work is dropped.
 *
 * @param untilMillis on the wall clock, so that it means the same after a restart
 * @param automatic whether it is for guessing passwords, and not the operator's
 */
public record Ban(AddressRange range, long untilMillis, boolean automatic) {
  public static final long FOR_GOOD = Long.MAX_VALUE;

  public Ban {
    range = range.canonical();
  }
}
