package org.sipweir.internal.sip.message;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Finds a constant by its name where that lies in a message, ignoring ASCII case. */
final class Names<T> {
  private static final int SLOTS = 256;

  private record Entry<T>(String name, T value, @Nullable Entry<T> next) {}

  private final List<@Nullable Entry<T>> slots = new ArrayList<>(Collections.nCopies(SLOTS, null));
  private final T unknown;

  Names(T unknown) {
    this.unknown = unknown;
  }

  void put(String name, T value) {
    int slot = slotOf(name.charAt(0), name.charAt(name.length() - 1), name.length());
    slots.set(slot, new Entry<>(name, value, slots.get(slot)));
  }

  T find(byte[] bytes, int from, int to) {
    Entry<T> entry = from == to ? null : slots.get(slotOf(bytes[from], bytes[to - 1], to - from));
    for (; entry != null; entry = entry.next) {
      if (entry.name.length() == to - from && Span.matches(bytes, from, entry.name)) {
        return entry.value;
      }
    }
    return unknown;
  }

  private static int slotOf(int first, int last, int length) {
    return ((first | 0x20) + 7 * (last | 0x20) + 31 * length) & (SLOTS - 1);
  }
}
