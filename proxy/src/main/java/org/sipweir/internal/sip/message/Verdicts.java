package org.sipweir.internal.sip.message;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Remembers what {@link Grammar} has said of recent texts. A call's later requests repeat them, and
 * one trunk's calls differ in little but their telephone numbers, so texts are told apart only by
 * their shapes. A shape displaces the one that shares its slot. Owned by one event loop.
 */
final class Verdicts<V extends @Nullable Object> {
  private static final int SLOTS = 1 << 10;
  private static final int LONGEST = 160;

  private static final class Entry<V extends @Nullable Object> {
    final byte[] shape;
    final V verdict;

    Entry(byte[] shape, V verdict) {
      this.shape = shape;
      this.verdict = verdict;
    }
  }

  private final List<@Nullable Entry<V>> slots = new ArrayList<>(Collections.nCopies(SLOTS, null));
  private final byte[] shape = new byte[LONGEST];
  private final Function<Span, V> rule;

  /** The rule must not tell one digit of a URI's user part from another. */
  Verdicts(Function<Span, V> rule) {
    this.rule = rule;
  }

  V of(Span text) {
    int length = text.length();
    if (length > LONGEST) {
      return rule.apply(text);
    }
    takeShape(text);
    int slot = slotOfShape(length);
    Entry<V> known = slots.get(slot);
    if (known == null || !Arrays.equals(known.shape, 0, known.shape.length, shape, 0, length)) {
      known = new Entry<>(Arrays.copyOf(shape, length), rule.apply(text));
      slots.set(slot, known);
    }
    return known.verdict;
  }

  /**
   * Copies the text with zeros for its digits as far as the scheme's colon and user part go. The
   * grammar tells digits apart only in a port, which follows a later colon.
   */
  private void takeShape(Span text) {
    text.copyTo(shape, 0);
    int colons = 0;
    for (int i = 0, end = text.indexOf('@'); i < end && (shape[i] != ':' || ++colons == 1); i++) {
      if (shape[i] >= '0' && shape[i] <= '9') {
        shape[i] = '0';
      }
    }
  }

  private int slotOfShape(int length) {
    long hash = 0;
    for (int at = 0; at < length; at += Long.BYTES) {
      hash = (Long.rotateLeft(hash, 29) ^ Words.upTo(shape, at, length - at)) * Words.GOLDEN;
    }
    return (int) (hash >>> 48) & (SLOTS - 1);
  }
}
