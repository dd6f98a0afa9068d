package org.sipweir.internal.sip.message;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/**
 * Searches eight bytes at once. A search marks matching bytes by their top bit. A borrow may mark
 * others after the first, so only the {@link #first} mark is to be believed.
 */
final class Words {
  private static final VarHandle LONGS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  /** Multiplying by it spreads a word over the top bits. */
  static final long GOLDEN = 0x9e37_79b9_7f4a_7c15L;

  private static final long ONES = 0x0101_0101_0101_0101L;

  private Words() {}

  static long at(byte[] bytes, int offset) {
    return (long) LONGS.get(bytes, offset);
  }

  /** The first eight of so many bytes, or all of them and zeros. */
  static long upTo(byte[] bytes, int offset, int count) {
    if (count >= Long.BYTES) {
      return at(bytes, offset);
    }
    if (offset + Long.BYTES <= bytes.length) {
      return at(bytes, offset) & ~(-1L << (Byte.SIZE * count));
    }
    long word = 0;
    for (int i = count - 1; i >= 0; i--) {
      word = word << Byte.SIZE | (bytes[offset + i] & 0xffL);
    }
    return word;
  }

  static long below(long word, int limit) {
    return (word - ONES * limit) & ~word & (ONES << 7);
  }

  static long equal(long word, char c) {
    return below(word ^ (ONES * c), 1);
  }

  /** The index of the first marked byte. */
  static int first(long marks) {
    return Long.numberOfTrailingZeros(marks) / Byte.SIZE;
  }
}
