package org.sipweir.internal.engine.source;

import java.net.InetAddress;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the busiest sources have lately done, in fixed memory. A source that is not in the table
 * wears down the weakest of the four entries that it could take, and takes it when that is spent
 * (after Misra and Gries). So forged addresses displace each other, and not a source that keeps
 * sending. Thread-safe.
 */
public final class BusiestSources {
  private static final int SET_BITS = 11;
  private static final int WAYS = 4;
  private static final long SECOND = 1_000_000_000;

  /** Rates are over this many whole seconds, as on the rest of the status page. */
  private static final int SPAN = 3;

  /**
   * One source at one moment. Rates are of new work, a second.
   *
   * @param address one of its addresses
   * @param failedAuthentications since it came into the table
   */
  public record Row(
      InetAddress address, double admitted, double refused, int calls, long failedAuthentications) {
    public double offered() {
      return admitted + refused;
    }
  }

  /** One source. Guarded by its set. */
  static final class Slot {
    private final Object set;
    private final long key;
    private final InetAddress address;
    private final int[] admitted = new int[SPAN + 1];
    private final int[] refused = new int[SPAN + 1];
    private int newest;
    private long wholeSeconds;
    private long secondNanos;
    private long credit;
    private int calls;
    private long failedAuthentications;

    private Slot(Object set, long key, InetAddress address, long nowNanos) {
      this.set = set;
      this.key = key;
      this.address = address;
      secondNanos = nowNanos;
    }

    void addCalls(int more) {
      synchronized (set) {
        calls += more;
      }
    }

    private Slot at(long nowNanos) {
      long seconds = (nowNanos - secondNanos) / SECOND;
      if (seconds > 0) {
        for (long i = Math.min(seconds, SPAN + 1); i > 0; i--) {
          newest = (newest + 1) % (SPAN + 1);
          admitted[newest] = 0;
          refused[newest] = 0;
        }
        secondNanos += seconds * SECOND;
        wholeSeconds += seconds;
        credit /= 1L << Math.min(seconds, 62);
      }
      return this;
    }

    private double rate(int[] counts) {
      return (double) (Arrays.stream(counts).sum() - counts[newest])
          / Math.max(1, Math.min(SPAN, wholeSeconds));
    }
  }

  private final @Nullable Slot[][] sets = new Slot[1 << SET_BITS][WAYS];
  private final long multiplier;

  /** {@code secret} keeps a sender from choosing addresses that meet in one set. */
  BusiestSources(long secret) {
    multiplier = secret | 1;
  }

  void onOffered(long key, InetAddress source, boolean admitted, long nowNanos) {
    Slot slot = slotOf(key, source, nowNanos);
    if (slot != null) {
      synchronized (slot.set) {
        (admitted ? slot.admitted : slot.refused)[slot.newest]++;
      }
    }
  }

  void onFailedAuthentication(long key, InetAddress source, long nowNanos) {
    Slot slot = slotOf(key, source, nowNanos);
    if (slot != null) {
      synchronized (slot.set) {
        slot.failedAuthentications++;
      }
    }
  }

  /** A source's entry, or null if busier ones hold all the places that it could take. */
  @Nullable Slot slotOf(long key, InetAddress source, long nowNanos) {
    long mixed = (key ^ key >>> 32) * multiplier;
    @Nullable Slot[] set = sets[(int) (mixed >>> (Long.SIZE - SET_BITS))];
    synchronized (set) {
      int weakest = 0;
      long least = Long.MAX_VALUE;
      for (int way = 0; way < WAYS; way++) {
        Slot slot = set[way];
        if (slot != null && slot.key == key) {
          slot.at(nowNanos).credit++;
          return slot;
        }
        long worth = slot == null ? Long.MIN_VALUE : slot.at(nowNanos).credit + slot.calls;
        if (worth < least) {
          least = worth;
          weakest = way;
        }
      }
      Slot old = set[weakest];
      if (old != null && least > 0) {
        old.credit--;
        return null;
      }
      var slot = new Slot(set, key, source, nowNanos);
      slot.credit = 1;
      set[weakest] = slot;
      return slot;
    }
  }

  /** All that have lately sent, have calls up or have failed to authenticate, the busiest first. */
  public List<Row> rows(long nowNanos) {
    List<Row> rows = new ArrayList<>();
    for (@Nullable Slot[] set : sets) {
      synchronized (set) {
        for (Slot slot : set) {
          if (slot != null) {
            slot.at(nowNanos);
            rows.add(
                new Row(
                    slot.address,
                    slot.rate(slot.admitted),
                    slot.rate(slot.refused),
                    slot.calls,
                    slot.failedAuthentications));
          }
        }
      }
    }
    rows.removeIf(
        row -> row.offered() == 0 && row.calls() == 0 && row.failedAuthentications() == 0);
    rows.sort(
        Comparator.comparingDouble(Row::offered)
            .thenComparingInt(Row::calls)
            .thenComparingLong(Row::failedAuthentications)
            .reversed());
    return rows;
  }
}
