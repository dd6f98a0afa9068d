package org.sipweir.internal.engine.rows;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An object or none for each of some {@link Rows}. Each is meant to be shared by many, or rare. */
public final class RowObjects<T> {
  private final List<@Nullable Object[]> chunks = new ArrayList<>();

  @SuppressWarnings("unchecked") // only set() writes
  public @Nullable T get(int row) {
    int chunk = row >> Rows.CHUNK_BITS;
    return chunk < chunks.size() ? (T) chunks.get(chunk)[row % Rows.CHUNK_ROWS] : null;
  }

  public void set(int row, T value) {
    while (row >> Rows.CHUNK_BITS >= chunks.size()) {
      chunks.add(new Object[Rows.CHUNK_ROWS]);
    }
    chunks.get(row >> Rows.CHUNK_BITS)[row % Rows.CHUNK_ROWS] = value;
  }

  /** A number that is higher than any row with an object. */
  public int bound() {
    return chunks.size() << Rows.CHUNK_BITS;
  }

  /** Leaves a row without an object, and returns the one that it had. */
  public @Nullable T take(int row) {
    T value = get(row);
    if (value != null) {
      chunks.get(row >> Rows.CHUNK_BITS)[row % Rows.CHUNK_ROWS] = null;
    }
    return value;
  }
}
