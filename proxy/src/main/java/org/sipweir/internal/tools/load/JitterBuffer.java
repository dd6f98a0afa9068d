package org.sipweir.internal.tools.load;

import java.util.ArrayList;
import java.util.List;

/**
 * When a phone would have had nothing to play. One thread may enter packets while another asks.
 *
 * <p>Each packet adds its length to the audio in hand, which plays out in real time. The phone
 * keeps at most 60 ms besides the newest packet and starts with that much. So a packet may be 60 ms
 * late unheard, and a burst after a longer gap does not make up for the gap.
 */
final class JitterBuffer {
  private static final long DEPTH_NANOS = 60_000_000;

  private record Gap(long fromNanos, long toNanos) {
    long within(long beginNanos, long endNanos) {
      long from = Math.max(0, fromNanos - beginNanos);
      return Math.max(0, Math.min(toNanos - beginNanos, endNanos - beginNanos) - from);
    }
  }

  private final List<Gap> gaps = new ArrayList<>();
  private boolean playing;
  private long firstNanos;
  private long emptyAtNanos;

  synchronized void onPacket(long nowNanos, long lengthNanos) {
    long inHandNanos = playing ? emptyAtNanos - nowNanos : DEPTH_NANOS;
    if (!playing) {
      playing = true;
      firstNanos = nowNanos;
    } else if (inHandNanos < 0) {
      gaps.add(new Gap(emptyAtNanos, nowNanos));
    }
    emptyAtNanos = nowNanos + Math.min(Math.max(0, inHandNanos), DEPTH_NANOS) + lengthNanos;
  }

  /** The share of a past stretch of time in which there was something to play. */
  synchronized double voice(long beginNanos, long endNanos) {
    if (!playing) {
      return 0;
    }
    long silentNanos =
        new Gap(beginNanos, firstNanos).within(beginNanos, endNanos)
            + gaps.stream().mapToLong(gap -> gap.within(beginNanos, endNanos)).sum()
            + new Gap(emptyAtNanos, endNanos).within(beginNanos, endNanos);
    return 1 - (double) silentNanos / (endNanos - beginNanos);
  }
}
