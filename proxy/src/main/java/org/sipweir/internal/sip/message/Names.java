package org.sipweir.internal.sip.message;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Finds a constant by its name where that lies in a message, ignoring ASCII case. The first eight
 * bytes are compared at once, and most names have no more.
 */
final class Names<T> {
  private static final int SLOT_BITS = 8;

  /** Makes letters small and leaves the hyphen. Only a CR, which ends a name, could pass for it. */
  private static final long SMALL = 0x2020_2020_2020_2020L;

  private record Entry<T>(long head, int length, String name, T value, @Nullable Entry<T> next) {}

  private final List<@Nullable Entry<T>> slots =
      new ArrayList<>(Collections.nCopies(1 << SLOT_BITS, null));
  private final T unknown;

  Names(T unknown) {
    this.unknown = unknown;
  }

  /** Adds a name of letters and hyphens. */
  void put(String name, T value) {
    long head = headOf(name.getBytes(StandardCharsets.ISO_8859_1), 0, name.length());
    slots.set(slotOf(head), new Entry<>(head, name.length(), name, value, slots.get(slotOf(head))));
  }

  T find(byte[] bytes, int from, int to) {
    int length = to - from;
    long head = headOf(bytes, from, length);
    for (Entry<T> entry = slots.get(slotOf(head)); entry != null; entry = entry.next) {
      if (entry.head == head
          && entry.length == length
          && (length <= Long.BYTES || Span.matches(bytes, from, entry.name, Long.BYTES))) {
        return entry.value;
      }
    }
    return unknown;
  }

  private static long headOf(byte[] bytes, int from, int length) {
    return Words.upTo(bytes, from, length) | SMALL;
  }

  private static int slotOf(long head) {
    return (int) ((head * Words.GOLDEN) >>> (Long.SIZE - SLOT_BITS));
  }
}
