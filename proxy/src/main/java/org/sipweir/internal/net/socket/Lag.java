package org.sipweir.internal.net.socket;

/**
 * For how long a loop has been behind: the longest time for which one of its inputs has never been
 * found empty. A burst clears; only a standing queue makes this grow. Owned by that loop.
 */
final class Lag {
  private long ticks;
  private long worstNanos;

  /** The lag seen since the last call. */
  long tick() {
    long worst = worstNanos;
    worstNanos = 0;
    ticks++;
    return worst;
  }

  /** One socket or queue. */
  final class Input {
    private static final long NEVER = -2;

    private long fullAtTick = NEVER;
    private long sinceNanos;

    /**
     * Notes one read.
     *
     * @param full whether it took all that it could, so that more is probably waiting
     */
    void onRead(boolean full, long nowNanos) {
      // An input that was not read for a whole tick had nothing left.
      if (!full || ticks - fullAtTick > 1) {
        sinceNanos = nowNanos;
      }
      fullAtTick = full ? ticks : NEVER;
      worstNanos = Math.max(worstNanos, nowNanos - sinceNanos);
    }
  }
}
