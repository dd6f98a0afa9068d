package org.sipweir.internal.sip.transaction;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.message.Span;

/**
 * Short records by key, each until its time is up, where the collector does not see them.
 *
 * <p>Records are appended to a log of chunks outside the heap. A key's bucket holds the position of
 * its newest record, and each record that of the one before, as in the hash chains of deflate.
 * Nothing is ever unlinked: when all of the oldest chunk has expired, the log's start moves past
 * it, and a chain that leads there has ended. So adding takes constant time, expiring takes none,
 * and there is no table to grow. Chunks are kept for reuse.
 *
 * <p>A record can also name two objects, which are meant to be shared by many. Owned by one loop.
 */
final class RecordLog<A, B> {
  /** What a datagram can hold. */
  static final int LARGEST = 0xffff;

  private static final int CHUNK_BITS = 17;
  private static final int CHUNK_BYTES = 1 << CHUNK_BITS;

  private static final int USUAL_RECORDS = CHUNK_BYTES / 100;

  /**
   * Above its position a bucket has one bit for each key in its chain, so that the search for a new
   * request seldom has to read the log, which is too large for any cache.
   */
  private static final int POSITION_BITS = 48;

  private static final long POSITION = (1L << POSITION_BITS) - 1;

  private static final int KEY = 0;
  private static final int PREVIOUS = KEY + Long.BYTES;
  private static final int DUE = PREVIOUS + Long.BYTES;
  private static final int INDEX = DUE + Long.BYTES;
  private static final int LENGTH = INDEX + Character.BYTES;
  private static final int CONTENT = LENGTH + Character.BYTES;

  /**
   * A record that was found.
   *
   * @param content the log's own bytes, which may be changed, until it is next told to expire
   */
  record Found<A, B>(ByteBuffer content, A first, B second) {}

  private final class Chunk {
    final ByteBuffer bytes = ByteBuffer.allocateDirect(CHUNK_BYTES).order(ByteOrder.nativeOrder());
    final List<A> firsts = new ArrayList<>(USUAL_RECORDS);
    final List<B> seconds = new ArrayList<>(USUAL_RECORDS);
    long lastDueNanos;
  }

  private final long[] newest;
  private final List<Chunk> chunks = new ArrayList<>();
  private final Deque<Chunk> unused = new ArrayDeque<>();
  private final Countdown living;

  /** The position of the first chunk. It is never 0, which is what an unused bucket holds. */
  private long start = CHUNK_BYTES;

  private long end = start;

  /** A lookup reads as many records as the log holds for each of its {@code 2^bucketBits}. */
  RecordLog(int bucketBits, long nowNanos) {
    newest = new long[1 << bucketBits];
    living = new Countdown(nowNanos);
  }

  /**
   * Adds a record, which hides any older one with its key.
   *
   * @param key a hash, as random in its low bits as in the others
   * @param content at most {@link #LARGEST} bytes
   */
  void add(long key, Span content, A first, B second, long dueNanos) {
    Chunk chunk = chunkWithRoom(CONTENT + content.length(), dueNanos);
    ByteBuffer bytes = chunk.bytes;
    int bucket = bucketOf(key);
    long position = start + (long) (chunks.size() - 1) * CHUNK_BYTES + bytes.position();
    long before = (newest[bucket] & POSITION) >= start ? newest[bucket] : 0;
    bytes.putLong(key).putLong(before & POSITION).putLong(dueNanos);
    bytes.putChar((char) chunk.firsts.size()).putChar((char) content.length());
    content.copyTo(bytes);
    chunk.firsts.add(first);
    chunk.seconds.add(second);
    if (dueNanos - chunk.lastDueNanos > 0) {
      chunk.lastDueNanos = dueNanos;
    }
    newest[bucket] = (before & ~POSITION) | bitOf(key) | position;
    end = position + CONTENT + content.length();
    living.add(dueNanos);
  }

  private Chunk chunkWithRoom(int length, long dueNanos) {
    if (chunks.isEmpty() || chunks.get(chunks.size() - 1).bytes.remaining() < length) {
      Chunk fresh = unused.isEmpty() ? new Chunk() : unused.pop();
      fresh.lastDueNanos = dueNanos;
      chunks.add(fresh);
    }
    return chunks.get(chunks.size() - 1);
  }

  @Nullable Found<A, B> find(long key, long nowNanos) {
    long bucket = newest[bucketOf(key)];
    for (long position = (bucket & bitOf(key)) == 0 ? 0 : bucket & POSITION; position >= start; ) {
      Chunk chunk = chunks.get((int) ((position - start) >> CHUNK_BITS));
      int at = (int) position & (CHUNK_BYTES - 1);
      if (chunk.bytes.getLong(at + KEY) == key) {
        return nowNanos - chunk.bytes.getLong(at + DUE) < 0 ? read(chunk, at) : null;
      }
      position = chunk.bytes.getLong(at + PREVIOUS);
    }
    return null;
  }

  private Found<A, B> read(Chunk chunk, int at) {
    int index = chunk.bytes.getChar(at + INDEX);
    return new Found<>(
        chunk.bytes.slice(at + CONTENT, chunk.bytes.getChar(at + LENGTH)),
        chunk.firsts.get(index),
        chunk.seconds.get(index));
  }

  /** Frees the chunks whose time is up. */
  void expire(long nowNanos) {
    living.advance(nowNanos);
    while (!chunks.isEmpty() && nowNanos - chunks.get(0).lastDueNanos >= 0) {
      Chunk spent = chunks.remove(0);
      spent.bytes.clear();
      spent.firsts.clear();
      spent.seconds.clear();
      unused.push(spent);
      start += CHUNK_BYTES;
    }
  }

  /** The records whose time was not up when the log last expired, or only just. */
  int size() {
    return living.size();
  }

  /** The memory in use. */
  long bytes() {
    return Math.max(0, end - start);
  }

  private static long bitOf(long key) {
    return 1L << (POSITION_BITS + (key >>> (Long.SIZE - 4)));
  }

  private int bucketOf(long key) {
    return (int) key & (newest.length - 1);
  }
}
