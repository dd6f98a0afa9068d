package org.sipweir.internal.sip.transaction;

import org.jspecify.annotations.Nullable;

/** Something with one deadline on a {@link TimerWheel}. It is its own list node. */
public abstract class Timer {
  static final int UNSET = -1;

  long dueNanos;
  int slot = UNSET;
  @Nullable Timer previous;
  @Nullable Timer next;

  /** The deadline has passed. The timer is unset and may be set again. */
  protected abstract void expire(long nowNanos);
}
