package org.sipweir.internal.net.udp;

/**
 * Switches the calling thread to Linux's SCHED_BATCH and back. Such a thread has the same share of
 * the CPU and starts at once on an idle core, but it interrupts no other thread when it wakes. So
 * on a core that it shares, it is not switched in and out for each datagram of a flood.
 */
public final class BatchScheduling {
  private static final int THIS_THREAD = 0;
  private static final int SCHED_OTHER = 0;
  private static final int SCHED_BATCH = 3;

  private boolean wanted;
  private boolean switched;

  /** A policy that the operator has chosen stays, and a refusal changes nothing. */
  public void set(boolean batch) {
    if (batch == wanted) {
      return;
    }
    wanted = batch;
    if (batch) {
      switched = Libc.schedGetscheduler(THIS_THREAD) == SCHED_OTHER && switchTo(SCHED_BATCH);
    } else if (switched) {
      switchTo(SCHED_OTHER);
    }
  }

  private static boolean switchTo(int policy) {
    return Libc.schedSetscheduler(THIS_THREAD, policy, new int[] {0}) == 0;
  }
}
