package org.sipweir.internal.sip.message;

/**
 * Buffers for the messages that a pending transaction has to keep. One that is given back is the
 * next to go out, while it is still in the cache; one that never is, is simply collected. Owned by
 * one event loop.
 */
public final class Spares {
  private static final int STEP_BYTES = 256;
  private static final int SIZES = 16;

  /** Of each size. Pending transactions seldom rise and fall by more. */
  private static final int MOST_IDLE = 128;

  private final Span[][] idle = new Span[SIZES][MOST_IDLE];
  private final int[] counts = new int[SIZES];

  /** A copy that lasts until it is given back. */
  public Span copyOf(Span text) {
    int length = text.length();
    if (length == 0) {
      return Span.EMPTY;
    }
    int size = (length - 1) / STEP_BYTES;
    Span copy =
        size < SIZES && counts[size] > 0
            ? idle[size][--counts[size]]
            : Span.of(new byte[(size + 1) * STEP_BYTES]);
    text.copyTo(copy.bytes, 0);
    copy.to = length;
    return copy;
  }

  /** Takes back what {@link #copyOf} gave. It is empty from now on, until it goes out again. */
  public void giveBack(Span copy) {
    if (copy.isEmpty()) {
      return;
    }
    int size = (copy.length() - 1) / STEP_BYTES;
    copy.to = 0;
    if (size < SIZES && counts[size] < MOST_IDLE) {
      idle[size][counts[size]++] = copy;
    }
  }
}
