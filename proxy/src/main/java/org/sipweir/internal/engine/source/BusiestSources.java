package org.sipweir.internal.engine.source;

import java.net.Inet4Address;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.policy.AddressRange;
import org.sipweir.internal.engine.policy.SourceKey;

/**
 * What the busiest sources have lately done, in fixed memory. A source that is not in the table
 * wears down the weakest of the four entries that it could take, and takes it when that is spent
 * (after Misra and Gries). So forged addresses displace each other, and not a source that keeps
 * sending. Thread-safe.
 */
public final class BusiestSources {
  private static final int SET_BITS = 11;
  private static final int WAYS = 4;
  private static final long NO_PLACE = -1;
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

  /** One source, and later the one that displaces it. Guarded by its set. */
  private static final class Slot {
    private final int number;
    private final int[] admitted = new int[SPAN + 1];
    private final int[] refused = new int[SPAN + 1];

    /** Counts its sources, so that the end of one's call is not taken for the next one's. */
    private int tenancy;

    private long key;

    /** Not kept for IPv4, where it is the key, since it would become old garbage. */
    private @Nullable InetAddress ipv6;

    private int newest;
    private long wholeSeconds;
    private long secondNanos;
    private long credit;
    private int calls;
    private long failedAuthentications;

    private Slot(int number) {
      this.number = number;
    }

    private Slot giveTo(long key, InetAddress address, long nowNanos) {
      tenancy++;
      this.key = key;
      ipv6 = address instanceof Inet4Address ? null : address;
      Arrays.fill(admitted, 0);
      Arrays.fill(refused, 0);
      wholeSeconds = 0;
      secondNanos = nowNanos;
      credit = 1;
      calls = 0;
      failedAuthentications = 0;
      return this;
    }

    private InetAddress address() {
      return ipv6 == null ? AddressRange.parse(SourceKey.name(key)).network() : ipv6;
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
    int set = setOf(key);
    synchronized (sets[set]) {
      Slot slot = slotOf(set, key, source, nowNanos);
      if (slot != null) {
        (admitted ? slot.admitted : slot.refused)[slot.newest]++;
      }
    }
  }

  void onFailedAuthentication(long key, InetAddress source, long nowNanos) {
    int set = setOf(key);
    synchronized (sets[set]) {
      Slot slot = slotOf(set, key, source, nowNanos);
      if (slot != null) {
        slot.failedAuthentications++;
      }
    }
  }

  /** Counts a call, and returns the place to give {@link #onCallGone}. */
  long onCall(long key, InetAddress source, long nowNanos) {
    int set = setOf(key);
    synchronized (sets[set]) {
      Slot slot = slotOf(set, key, source, nowNanos);
      if (slot == null) {
        return NO_PLACE;
      }
      slot.calls++;
      return (long) slot.tenancy << Integer.SIZE | slot.number;
    }
  }

  void onCallGone(long place) {
    if (place != NO_PLACE) {
      @Nullable Slot[] set = sets[(int) place / WAYS];
      synchronized (set) {
        Slot slot = set[(int) place % WAYS];
        if (slot != null && slot.tenancy == (int) (place >> Integer.SIZE)) {
          slot.calls--;
        }
      }
    }
  }

  private int setOf(long key) {
    return (int) (((key ^ key >>> 32) * multiplier) >>> (Long.SIZE - SET_BITS));
  }

  /** A source's entry, or null if busier ones hold all of its set, whose lock the caller has. */
  private @Nullable Slot slotOf(int set, long key, InetAddress source, long nowNanos) {
    int weakest = 0;
    long least = Long.MAX_VALUE;
    for (int way = 0; way < WAYS; way++) {
      Slot slot = sets[set][way];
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
    Slot slot = sets[set][weakest];
    if (slot == null) {
      slot = new Slot(set * WAYS + weakest);
      sets[set][weakest] = slot;
    } else if (least > 0) {
      slot.credit--;
      return null;
    }
    return slot.giveTo(key, source, nowNanos);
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
                    slot.address(),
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
