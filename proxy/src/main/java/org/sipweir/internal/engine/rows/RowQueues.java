package org.sipweir.internal.engine.rows;

/** Numbered queues of {@link Rows}. A row is in one at most, and can leave it from any place. */
public final class RowQueues {
  /** What they need of each row. */
  public static final int BYTES = 3 * Integer.BYTES;

  private final Rows rows;
  private final int previousField;
  private final int nextField;

  /** The row's queue plus one, so that a new row is in none. */
  private final int queueField;

  private final int[] firsts;
  private final int[] lasts;
  private int size;

  /** So many queues, which have {@link #BYTES} of each row from this field on. */
  public RowQueues(Rows rows, int field, int count) {
    this.rows = rows;
    previousField = field;
    nextField = field + Integer.BYTES;
    queueField = field + 2 * Integer.BYTES;
    firsts = new int[count];
    lasts = new int[count];
  }

  /** The rows in all of them. */
  public int size() {
    return size;
  }

  /** The row that has been in a queue for longest, or {@link Rows#NONE}. */
  public int first(int queue) {
    return firsts[queue];
  }

  public boolean contains(int row) {
    return rows.getInt(row, queueField) != 0;
  }

  /** Puts a row at the end of a queue, wherever it was. */
  public void add(int queue, int row) {
    remove(row);
    rows.putInt(row, queueField, queue + 1);
    join(queue, lasts[queue], row);
    join(queue, row, Rows.NONE);
    size++;
  }

  /** Takes a row out of its queue, if it is in one. */
  public void remove(int row) {
    int queue = rows.getInt(row, queueField) - 1;
    if (queue >= 0) {
      join(queue, rows.getInt(row, previousField), rows.getInt(row, nextField));
      rows.putInt(row, queueField, 0);
      size--;
    }
  }

  private void join(int queue, int previous, int next) {
    if (previous == Rows.NONE) {
      firsts[queue] = next;
    } else {
      rows.putInt(previous, nextField, next);
    }
    if (next == Rows.NONE) {
      lasts[queue] = previous;
    } else {
      rows.putInt(next, previousField, previous);
    }
  }
}
