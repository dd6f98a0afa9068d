package org.sipweir.control.internal.observe;

import java.util.concurrent.atomic.AtomicLongArray;
import org.sipweir.control.Refusal;
import org.sipweir.control.Work;

/**
 * Counts of what became of requests. One pool's thread writes, with plain stores, so a flood of
 * refusals disturbs no other thread. Any thread may read.
 */
@SuppressWarnings("EnumOrdinal") // never stored or sent
public final class Outcomes {
  private static final int REASONS = Refusal.values().length;

  // The columns in the row of one kind of work.
  private static final int ADMITTED = 0;
  private static final int TURNED_AWAY = 1;
  private static final int REJECTED_BARE = 2;
  private static final int REJECTED_EXPLICIT = 3;
  private static final int REFUSED = 4;
  private static final int WOULD_REFUSE = REFUSED + REASONS;
  private static final int ROW = WOULD_REFUSE + REASONS;

  private static final int EVENTS = ROW * Work.values().length;
  private static final int SLOTS = EVENTS + Event.values().length;

  private final AtomicLongArray slots = new AtomicLongArray(SLOTS);

  /** A copy of the sums of several. */
  public static Outcomes sum(Outcomes[] parts) {
    var sum = new Outcomes();
    for (Outcomes part : parts) {
      for (int slot = 0; slot < SLOTS; slot++) {
        sum.slots.setPlain(slot, sum.slots.getPlain(slot) + part.slots.getAcquire(slot));
      }
    }
    return sum;
  }

  public void on(Event event) {
    bump(EVENTS + event.ordinal());
  }

  public void onAdmitted(Work kind, boolean urgent) {
    bump(row(kind) + ADMITTED);
    if (urgent) {
      on(Event.URGENT_ADMITTED);
    }
  }

  public void onRefused(Work kind, boolean urgent, Refusal reason) {
    bump(row(kind) + TURNED_AWAY);
    bump(row(kind) + REFUSED + reason.ordinal());
    if (urgent) {
      on(Event.URGENT_REFUSED);
    }
  }

  public void onWouldRefuse(Work kind, Refusal reason) {
    bump(row(kind) + WOULD_REFUSE + reason.ordinal());
  }

  /** The server answered new work with 503, with Retry-After ({@code explicit}) or bare. */
  public void onRejected(Work kind, boolean explicit) {
    bump(row(kind) + (explicit ? REJECTED_EXPLICIT : REJECTED_BARE));
  }

  public long count(Event event) {
    return slots.getAcquire(EVENTS + event.ordinal());
  }

  public long admitted(Work kind) {
    return slots.getAcquire(row(kind) + ADMITTED);
  }

  public long refused(Work kind) {
    return slots.getAcquire(row(kind) + TURNED_AWAY);
  }

  public long refused(Work kind, Refusal reason) {
    return slots.getAcquire(row(kind) + REFUSED + reason.ordinal());
  }

  public long wouldRefuse(Work kind, Refusal reason) {
    return slots.getAcquire(row(kind) + WOULD_REFUSE + reason.ordinal());
  }

  public long rejected(Work kind, boolean explicit) {
    return slots.getAcquire(row(kind) + (explicit ? REJECTED_EXPLICIT : REJECTED_BARE));
  }

  private static int row(Work kind) {
    return kind.ordinal() * ROW;
  }

  private void bump(int slot) {
    slots.setRelease(slot, slots.getPlain(slot) + 1);
  }
}
