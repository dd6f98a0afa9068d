package org.sipweir.internal.sip.transaction;

import org.jspecify.annotations.Nullable;

/**
 * A hashed timing wheel (Varghese and Lauck). Setting and clearing a timer take constant time and
 * no memory. A timer never fires early, and at most one 8 ms slot late. One turn is just over
 * 64*T1, so that only the rare longer timers are looked at twice. Owned by one event loop.
 */
public final class TimerWheel {
  private static final long SLOT_NANOS = 1 << 23;
  private static final int SLOTS = 1 << 12;

  /** An extra slot, for the timers that are being looked at. */
  private static final int TAKEN = SLOTS;

  private final @Nullable Timer[] slots = new Timer[SLOTS + 1];
  private int current;
  private long currentStartNanos;
  private int size;

  public TimerWheel(long nowNanos) {
    currentStartNanos = nowNanos;
  }

  /** The number of timers that are set. */
  public int size() {
    return size;
  }

  public void set(Timer timer, long dueNanos) {
    clear(timer);
    timer.dueNanos = dueNanos;
    long ahead = Math.max(0, dueNanos - currentStartNanos) / SLOT_NANOS;
    link(timer, (int) ((current + ahead) % SLOTS));
  }

  public void clear(Timer timer) {
    if (timer.slot == Timer.UNSET) {
      return;
    }
    if (timer.previous == null) {
      slots[timer.slot] = timer.next;
    } else {
      timer.previous.next = timer.next;
    }
    if (timer.next != null) {
      timer.next.previous = timer.previous;
    }
    timer.previous = null;
    timer.next = null;
    timer.slot = Timer.UNSET;
    size--;
  }

  /** Fires what is due. If a timer throws, the next call carries on with the others. */
  public void advance(long nowNanos) {
    fireTaken(nowNanos);
    while (nowNanos - currentStartNanos >= SLOT_NANOS) {
      // Moving them also reverses them, so that they fire in the order in which they were set.
      for (Timer timer = slots[current]; timer != null; timer = slots[current]) {
        clear(timer);
        link(timer, TAKEN);
      }
      current = (current + 1) % SLOTS;
      currentStartNanos += SLOT_NANOS;
      fireTaken(nowNanos);
    }
  }

  private void fireTaken(long nowNanos) {
    for (Timer timer = slots[TAKEN]; timer != null; timer = slots[TAKEN]) {
      if (nowNanos - timer.dueNanos >= 0) {
        clear(timer);
        timer.expire(nowNanos);
      } else {
        set(timer, timer.dueNanos);
      }
    }
  }

  private void link(Timer timer, int slot) {
    Timer head = slots[slot];
    if (head != null) {
      head.previous = timer;
    }
    timer.next = head;
    timer.slot = slot;
    slots[slot] = timer;
    size++;
  }
}
