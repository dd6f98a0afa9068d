package org.sipweir.internal.engine.call;

import io.netty.util.collection.LongObjectHashMap;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.transport.Flow;

/**
 * Which backend has each dialog, early ones too. A request that names a dialog has a Call-ID of its
 * own, and so comes to any event loop; this is the one table of calls that they share. Thread-safe.
 */
public final class DialogDirectory {
  /**
   * Where a call is. Calls that came in by naming it take over its entry, so that one admitted call
   * is no licence for a chain of others.
   */
  public static final class Entry {
    private static final int SEQUELS = 8;

    private final Flow backend;
    private int sequels;

    Entry(Flow backend) {
      this.backend = backend;
    }

    public Flow backend() {
      return backend;
    }

    /** Whether one more request that names the call may go ahead of new work. */
    public synchronized boolean grantsPriority() {
      sequels = Math.min(sequels, SEQUELS) + 1;
      return sequels <= SEQUELS;
    }
  }

  private static final int STRIPE_BITS = 5;

  /** Each is its own lock. */
  private final List<LongObjectHashMap<Entry>> stripes =
      Stream.generate(LongObjectHashMap<Entry>::new).limit(1 << STRIPE_BITS).toList();

  void put(long call, long dialog, Entry entry) {
    LongObjectHashMap<Entry> stripe = stripeOf(call);
    synchronized (stripe) {
      stripe.put(call + dialog, entry);
    }
  }

  void remove(long call, long dialog) {
    LongObjectHashMap<Entry> stripe = stripeOf(call);
    synchronized (stripe) {
      stripe.remove(call + dialog);
    }
  }

  @Nullable Entry find(long call, long dialog) {
    LongObjectHashMap<Entry> stripe = stripeOf(call);
    synchronized (stripe) {
      return stripe.get(call + dialog);
    }
  }

  public int size() {
    int size = 0;
    for (LongObjectHashMap<Entry> stripe : stripes) {
      synchronized (stripe) {
        size += stripe.size();
      }
    }
    return size;
  }

  private LongObjectHashMap<Entry> stripeOf(long call) {
    return stripes.get((int) (call >>> (Long.SIZE - STRIPE_BITS)));
  }
}
