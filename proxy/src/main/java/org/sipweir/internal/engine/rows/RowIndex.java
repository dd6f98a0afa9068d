package org.sipweir.internal.engine.rows;

/**
 * Finds {@link Rows} by key, with Litwin's linear hashing. The table grows by splitting one bucket
 * at a time, so that no insertion has to move all the others.
 */
public final class RowIndex {
  /** What it needs of each row. */
  public static final int BYTES = Long.BYTES + Integer.BYTES;

  /** So sparse that the search for a new key seldom has to read another's row. */
  private static final int BUCKETS_FOR_A_KEY = 4;

  private static final int FIRST = 0;

  private final Rows buckets = new Rows(Integer.BYTES);
  private final Rows rows;
  private final int keyField;
  private final int nextField;
  private int size;

  /** An index that has {@link #BYTES} of each row from this field on. */
  public RowIndex(Rows rows, int field) {
    this.rows = rows;
    keyField = field;
    nextField = field + Long.BYTES;
    buckets.add();
  }

  public int size() {
    return size;
  }

  /** The row of a key, or {@link Rows#NONE}. */
  public int find(long key) {
    int row = buckets.getInt(bucketOf(key), FIRST);
    while (row != Rows.NONE && keyOf(row) != key) {
      row = rows.getInt(row, nextField);
    }
    return row;
  }

  public long keyOf(int row) {
    return rows.getLong(row, keyField);
  }

  /** Enters a row under a key that no other has: a hash, which is random in its low bits. */
  public void put(long key, int row) {
    while (buckets.size() < BUCKETS_FOR_A_KEY * size) {
      split();
    }
    rows.putLong(row, keyField, key);
    link(row);
    size++;
  }

  /** Takes out a row that is in. */
  public void remove(int row) {
    int bucket = bucketOf(keyOf(row));
    int after = rows.getInt(row, nextField);
    int before = buckets.getInt(bucket, FIRST);
    if (before == row) {
      buckets.putInt(bucket, FIRST, after);
    } else {
      while (rows.getInt(before, nextField) != row) {
        before = rows.getInt(before, nextField);
      }
      rows.putInt(before, nextField, after);
    }
    size--;
  }

  private void link(int row) {
    int bucket = bucketOf(keyOf(row));
    rows.putInt(row, nextField, buckets.getInt(bucket, FIRST));
    buckets.putInt(bucket, FIRST, row);
  }

  /** Adds a bucket, and deals out anew the one that has stood in for it. */
  private void split() {
    int divided = bucketOf(buckets.size());
    int row = buckets.getInt(divided, FIRST);
    buckets.putInt(divided, FIRST, Rows.NONE);
    buckets.add();
    while (row != Rows.NONE) {
      int next = rows.getInt(row, nextField);
      link(row);
      row = next;
    }
  }

  /** By the key's low bits, and by one bit fewer if that bucket is yet to come. */
  private int bucketOf(long key) {
    int half = Integer.highestOneBit(buckets.size());
    int number = (int) key & (2 * half - 1);
    return 1 + (number < buckets.size() ? number : number - half);
  }
}
