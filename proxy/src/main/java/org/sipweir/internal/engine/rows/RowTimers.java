package org.sipweir.internal.engine.rows;

/**
 * A deadline or none for each of some {@link Rows}, on a wheel of 8 ms slots. A row never comes due
 * early, and at most one slot late. A deadline beyond the wheel's 34 s waits in its last slot, and
 * is placed again from there.
 */
public final class RowTimers {
  /** What they need of each row. */
  public static final int BYTES = Long.BYTES + RowQueues.BYTES;

  private static final int SLOT_BITS = 23;
  private static final int SLOTS = 1 << 12;

  private final Rows rows;
  private final int dueField;
  private final RowQueues slots;

  /** The slot whose time has just ended. Nothing is put there while it is emptied. */
  private int ended;

  private long endedNanos;

  /** Timers that have {@link #BYTES} of each row from this field on. */
  public RowTimers(Rows rows, int field, long nowNanos) {
    this.rows = rows;
    dueField = field;
    slots = new RowQueues(rows, field + Long.BYTES, SLOTS);
    endedNanos = nowNanos;
  }

  /** The number of deadlines that are set. */
  public int size() {
    return slots.size();
  }

  public void set(int row, long dueNanos) {
    long ahead = Math.min(SLOTS - 2, Math.max(0, dueNanos - endedNanos) >> SLOT_BITS);
    rows.putLong(row, dueField, dueNanos);
    slots.add((ended + 1 + (int) ahead) % SLOTS, row);
  }

  public void clear(int row) {
    slots.remove(row);
  }

  /** Clears one deadline that has passed and returns its row, or {@link Rows#NONE}. */
  public int takeDue(long nowNanos) {
    while (true) {
      int row = slots.first(ended);
      if (row != Rows.NONE) {
        long dueNanos = rows.getLong(row, dueField);
        if (nowNanos - dueNanos >= 0) {
          clear(row);
          return row;
        }
        set(row, dueNanos);
      } else if ((nowNanos - endedNanos) >> SLOT_BITS > 0) {
        ended = (ended + 1) % SLOTS;
        endedNanos += 1 << SLOT_BITS;
      } else {
        return Rows.NONE;
      }
    }
  }
}
