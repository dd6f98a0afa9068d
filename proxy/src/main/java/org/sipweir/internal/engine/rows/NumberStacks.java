package org.sipweir.internal.engine.rows;

/**
 * Short stacks of numbers. A stack is known by its top row, which its owner keeps; {@link
 * Rows#NONE} is the empty one. What changes a stack returns its new top.
 */
public final class NumberStacks {
  private static final int BELOW = 0;
  private static final int NUMBER = BELOW + Integer.BYTES;

  private final Rows rows = new Rows(NUMBER + Long.BYTES);

  /** The memory in use. */
  public long bytes() {
    return rows.bytes();
  }

  public int push(int top, long number) {
    int row = rows.add();
    rows.putInt(row, BELOW, top);
    rows.putLong(row, NUMBER, number);
    return row;
  }

  public long peek(int top) {
    return rows.getLong(top, NUMBER);
  }

  public int pop(int top) {
    int below = rows.getInt(top, BELOW);
    rows.remove(top);
    return below;
  }

  public int depth(int top) {
    int depth = 0;
    for (int row = top; row != Rows.NONE; row = rows.getInt(row, BELOW)) {
      depth++;
    }
    return depth;
  }

  public boolean contains(int top, long number) {
    return find(top, number) != Rows.NONE;
  }

  /** Takes a number out if it is there. The top one takes its place. */
  public int remove(int top, long number) {
    int row = find(top, number);
    if (row == Rows.NONE) {
      return top;
    }
    rows.putLong(row, NUMBER, peek(top));
    return pop(top);
  }

  private int find(int top, long number) {
    int row = top;
    while (row != Rows.NONE && peek(row) != number) {
      row = rows.getInt(row, BELOW);
    }
    return row;
  }
}
