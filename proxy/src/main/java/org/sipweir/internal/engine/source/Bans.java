package org.sipweir.internal.engine.source;

import java.net.InetAddress;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.policy.AddressRange;

/** The bans in force. Thread-safe, and lookups take no lock. */
public final class Bans {
  /** Of each kind, so that guessers cannot use up the operator's room. */
  public static final int MOST = 10_000;

  private final RangeMap<Ban> bans = new RangeMap<>();
  private int automatic;
  private volatile long changes;

  /** Whether any ban holds an address, even one that has run out. */
  boolean concerns(InetAddress address) {
    return bans.narrowest(address) != null;
  }

  /** The operator's ban of an address if there is one, or else any. */
  public @Nullable Ban of(InetAddress address, LongSupplier wallMillis) {
    Ban found = null;
    for (Ban ban : bans.around(address)) {
      if (ban.untilMillis() > wallMillis.getAsLong() && (found == null || found.automatic())) {
        found = ban;
      }
    }
    return found;
  }

  /** Adds or replaces a ban. False if there is no room, or it would weaken the operator's. */
  public synchronized boolean put(Ban ban) {
    Ban before = bans.get(ban.range());
    int ofItsKind = ban.automatic() ? automatic : bans.values().size() - automatic;
    if (before == null ? ofItsKind >= MOST : ban.automatic() && !before.automatic()) {
      return false;
    }
    automatic += (ban.automatic() ? 1 : 0) - (before != null && before.automatic() ? 1 : 0);
    bans.put(ban.range(), ban);
    changes = changes + 1;
    return true;
  }

  /** False if exactly this range was not banned. */
  public synchronized boolean remove(AddressRange range) {
    Ban ban = bans.get(range);
    if (ban != null) {
      bans.remove(range);
      automatic -= ban.automatic() ? 1 : 0;
      changes = changes + 1;
    }
    return ban != null;
  }

  /** Forgets those that have run out, and gives the others, the soonest to end first. */
  public List<Ban> current(long nowMillis) {
    List<Ban> current = new ArrayList<>();
    for (Ban ban : bans.values()) {
      if (ban.untilMillis() > nowMillis) {
        current.add(ban);
      } else {
        forget(ban);
      }
    }
    current.sort(
        Comparator.comparingLong(Ban::untilMillis).thenComparing(ban -> ban.range().toString()));
    return current;
  }

  private synchronized void forget(Ban ended) {
    if (ended.equals(bans.get(ended.range()))) {
      remove(ended.range());
    }
  }

  /** A number that differs whenever the bans do. */
  public long changes() {
    return changes;
  }
}
