package org.sipweir.internal.engine.rows;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;

/**
 * Rows of one width, outside the heap. A field is an offset into a row. Memory is taken a chunk at
 * a time and kept, and the row that was removed last is added next, while it is still in the cache.
 */
public final class Rows {
  /** The row that stands for none. It reads as zeros, and must not be written. */
  public static final int NONE = 0;

  static final int CHUNK_BITS = 10;
  static final int CHUNK_ROWS = 1 << CHUNK_BITS;

  /** Where a removed row names the one that was removed before it. */
  private static final int NEXT_FREE = 0;

  private final int width;
  private final byte[] zeros;
  private ByteBuffer[] chunks = new ByteBuffer[1];
  private int highest = NONE;
  private int free = NONE;
  private int size;

  /** A table whose rows have so many bytes, at least four. */
  public Rows(int width) {
    this.width = width;
    zeros = new byte[width];
    addChunk(0);
  }

  public int size() {
    return size;
  }

  /** The memory in use. */
  public long bytes() {
    return (long) size * width;
  }

  /** A row of zeros. Until one is removed, their numbers count up from 1. */
  public int add() {
    int row = free;
    if (row == NONE) {
      if ((highest + 1) % CHUNK_ROWS == 0) {
        addChunk((highest + 1) / CHUNK_ROWS);
      }
      row = ++highest;
    } else {
      free = getInt(row, NEXT_FREE);
      putBytes(row, 0, zeros, width);
    }
    size++;
    return row;
  }

  public void remove(int row) {
    putInt(row, NEXT_FREE, free);
    free = row;
    size--;
  }

  public int getInt(int row, int field) {
    return chunkOf(row).getInt(startOf(row) + field);
  }

  public void putInt(int row, int field, int value) {
    chunkOf(row).putInt(startOf(row) + field, value);
  }

  public long getLong(int row, int field) {
    return chunkOf(row).getLong(startOf(row) + field);
  }

  public void putLong(int row, int field, long value) {
    chunkOf(row).putLong(startOf(row) + field, value);
  }

  void getBytes(int row, int field, byte[] to, int length) {
    chunkOf(row).get(startOf(row) + field, to, 0, length);
  }

  void putBytes(int row, int field, byte[] from, int length) {
    chunkOf(row).put(startOf(row) + field, from, 0, length);
  }

  private ByteBuffer chunkOf(int row) {
    return chunks[row >> CHUNK_BITS];
  }

  private int startOf(int row) {
    return (row & (CHUNK_ROWS - 1)) * width;
  }

  private void addChunk(int index) {
    chunks = index < chunks.length ? chunks : Arrays.copyOf(chunks, 2 * index);
    chunks[index] = ByteBuffer.allocateDirect(CHUNK_ROWS * width).order(ByteOrder.nativeOrder());
  }
}
