package org.sipweir.control.internal.decide;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sipweir.control.SourceStatus;
import org.sipweir.control.Work;

/**
 * The most active sources, in fixed memory. A source can live in one of four entries, chosen by a
 * seeded hash, and a newcomer displaces the least active of them. So a spray of addresses displaces
 * mostly itself, and never a steady sender.
 */
@SuppressWarnings("EnumOrdinal") // never stored or sent
public final class SourceTable {
  public static final int HEAVIEST = 10;
  public static final Comparator<SourceStatus> HEAVIEST_FIRST =
      Comparator.comparingDouble(SourceStatus::offeredRate).reversed();

  /** As in a CPU cache: enough that steady senders seldom collide, and one short scan. */
  private static final int WAYS = 4;

  /** Activity halves in four rounds, so a single request is forgotten in fifteen. */
  private static final float FADE = 0.85f;

  private static final float FORGOTTEN = 0.1f;

  private final Source[] entries;
  private final long seed;
  private final int[] activeByKind = new int[Work.values().length];
  private boolean empty = true;
  private List<SourceStatus> heaviest = List.of();

  /** A table of {@code size} entries, a power of two. */
  SourceTable(int size, long seed) {
    this.seed = seed;
    entries = new Source[size];
    for (int i = 0; i < size; i++) {
      entries[i] = new Source();
    }
  }

  /** The finaliser of SplitMix64. */
  public static long mix(long value) {
    long z = (value ^ (value >>> 30)) * 0xbf58476d1ce4e5b9L;
    z = (z ^ (z >>> 27)) * 0x94d049bb133111ebL;
    return z ^ (z >>> 31);
  }

  @Nullable Source find(long key) {
    Source entry = entryFor(key);
    return entry.key == key && entry.activity > 0 ? entry : null;
  }

  /** Counts one piece of new work, and returns the entry of its source. */
  Source onOffered(long key, Work kind) {
    Source entry = entryFor(key);
    if (entry.key != key || entry.activity == 0) {
      entry.reset(key);
    }
    entry.activity++;
    entry.offered++;
    entry.kinds |= 1 << kind.ordinal();
    empty = false;
    return entry;
  }

  /** How many sources offered this kind in the last round. */
  int active(Work kind) {
    return activeByKind[kind.ordinal()];
  }

  /** The sources that offered the most in the last round. */
  List<SourceStatus> heaviest() {
    return heaviest;
  }

  /** Ends a round of about a second. */
  void endRound(double seconds) {
    if (empty) {
      return;
    }
    empty = true;
    Arrays.fill(activeByKind, 0);
    var top = new ArrayList<SourceStatus>();
    for (Source entry : entries) {
      if (entry.activity > 0) {
        empty = false;
        rank(entry, seconds, top);
        for (int kind = 0; kind < activeByKind.length; kind++) {
          activeByKind[kind] += (entry.kinds >> kind) & 1;
        }
        entry.kinds = 0;
        entry.offeredBefore = entry.offered;
        entry.admittedBefore = entry.admitted;
        entry.activity = entry.activity < FORGOTTEN ? 0 : entry.activity * FADE;
      }
    }
    heaviest = List.copyOf(top);
  }

  private static void rank(Source entry, double seconds, List<SourceStatus> top) {
    double offered = (entry.offered - entry.offeredBefore) / seconds;
    if (offered > (top.size() < HEAVIEST ? 0 : top.get(HEAVIEST - 1).offeredRate())) {
      top.add(new Rates(entry.key, offered, (entry.admitted - entry.admittedBefore) / seconds));
      top.sort(HEAVIEST_FIRST);
      if (top.size() > HEAVIEST) {
        top.remove(HEAVIEST);
      }
    }
  }

  /** The entry that has this key, or else the one that would give way to it. */
  private Source entryFor(long key) {
    int start = (int) mix(key + seed) & (entries.length - WAYS);
    Source weakest = entries[start];
    for (int i = start; i < start + WAYS; i++) {
      Source entry = entries[i];
      if (entry.key == key && entry.activity > 0) {
        return entry;
      }
      if (entry.activity < weakest.activity) {
        weakest = entry;
      }
    }
    return weakest;
  }

  /** The plain value behind {@link SourceStatus}. */
  public record Rates(long source, double offeredRate, double admittedRate)
      implements SourceStatus {}
}
