package org.sipweir.control;

import java.util.concurrent.atomic.AtomicLongArray;

/** Counts of what became of new work. One thread writes; any thread may read. */
final class Outcomes {
  private static final int REASONS = Refusal.values().length;
  private static final int ADMITTED = 0;
  private static final int TURNED_AWAY = 1;
  private static final int REFUSED = 2;
  private static final int WOULD_REFUSE = REFUSED + REASONS;
  private static final int ROW = WOULD_REFUSE + REASONS;
  private static final int URGENT = ROW * Work.values().length;

  private final AtomicLongArray slots = new AtomicLongArray(URGENT + 2);

  void onAdmitted(Work kind, boolean urgent) {
    bump(row(kind) + ADMITTED);
    if (urgent) {
      bump(URGENT + ADMITTED);
    }
  }

  void onRefused(Work kind, boolean urgent, Refusal reason) {
    bump(row(kind) + TURNED_AWAY);
    bump(row(kind) + REFUSED + reason.index);
    if (urgent) {
      bump(URGENT + TURNED_AWAY);
    }
  }

  void onWouldRefuse(Work kind, Refusal reason) {
    bump(row(kind) + WOULD_REFUSE + reason.index);
  }

  long admitted(Work kind) {
    return slots.getAcquire(row(kind) + ADMITTED);
  }

  long refused(Work kind) {
    return slots.getAcquire(row(kind) + TURNED_AWAY);
  }

  long refused(Work kind, Refusal reason) {
    return slots.getAcquire(row(kind) + REFUSED + reason.index);
  }

  long wouldRefuse(Work kind, Refusal reason) {
    return slots.getAcquire(row(kind) + WOULD_REFUSE + reason.index);
  }

  long urgentAdmitted() {
    return slots.getAcquire(URGENT + ADMITTED);
  }

  long urgentRefused() {
    return slots.getAcquire(URGENT + TURNED_AWAY);
  }

  /** Adds the counts of {@code other} to these, which only the calling thread may be using. */
  void include(Outcomes other) {
    for (int slot = 0; slot < slots.length(); slot++) {
      slots.setRelease(slot, slots.getPlain(slot) + other.slots.getAcquire(slot));
    }
  }

  private static int row(Work kind) {
    return kind.index * ROW;
  }

  private void bump(int slot) {
    slots.setRelease(slot, slots.getPlain(slot) + 1);
  }
}
