package org.sipweir.internal.engine.call;

import io.netty.util.collection.LongObjectHashMap;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.rows.RowIndex;
import org.sipweir.internal.engine.rows.RowObjects;
import org.sipweir.internal.engine.rows.Rows;
import org.sipweir.internal.sip.transport.Flow;

/**
 * Which backend has each dialog, early ones too. A request that names a dialog has a Call-ID of its
 * own, and so comes to any event loop; this is the one table of calls that they share. Thread-safe.
 */
public final class DialogDirectory {
  /**
   * Where a call is. Calls that came in by naming it share its count of sequels, so that one
   * admitted call is no licence for a chain of others.
   */
  public static final class Entry {
    private static final int SEQUELS = 8;

    private final Flow backend;
    private final AtomicInteger sequels;

    private Entry(Flow backend, AtomicInteger sequels) {
      this.backend = backend;
      this.sequels = sequels;
    }

    public Flow backend() {
      return backend;
    }

    /** Whether one more request that names the call may go ahead of new work. */
    public boolean grantsPriority() {
      return sequels.updateAndGet(count -> Math.min(count, SEQUELS) + 1) <= SEQUELS;
    }
  }

  /** Some of the calls. It is its own lock. */
  private static final class Stripe {
    final Rows rows = new Rows(RowIndex.BYTES);
    final RowIndex dialogs = new RowIndex(rows, 0);
    final RowObjects<Flow> backends = new RowObjects<>();

    /** By call, and only of the few that have named another or been named. */
    final LongObjectHashMap<AtomicInteger> sequels = new LongObjectHashMap<>();
  }

  private static final int STRIPE_BITS = 4;

  private final List<Stripe> stripes =
      Stream.generate(Stripe::new).limit(1 << STRIPE_BITS).toList();

  /** Enters a dialog that is not in. */
  void put(long call, long dialog, Flow backend) {
    Stripe stripe = stripeOf(call);
    synchronized (stripe) {
      int row = stripe.rows.add();
      stripe.dialogs.put(keyOf(call, dialog), row);
      stripe.backends.set(row, backend);
    }
  }

  /** Takes out a dialog that is in. */
  void remove(long call, long dialog) {
    Stripe stripe = stripeOf(call);
    synchronized (stripe) {
      int row = stripe.dialogs.find(keyOf(call, dialog));
      stripe.backends.take(row);
      stripe.dialogs.remove(row);
      stripe.rows.remove(row);
    }
  }

  @Nullable Entry find(long call, long dialog) {
    Stripe stripe = stripeOf(call);
    synchronized (stripe) {
      Flow backend = stripe.backends.get(stripe.dialogs.find(keyOf(call, dialog)));
      return backend == null
          ? null
          : new Entry(backend, stripe.sequels.computeIfAbsent(call, first -> new AtomicInteger()));
    }
  }

  /** From now on a call's sequels count as those of the one that it has named. */
  void follow(long call, Entry named) {
    Stripe stripe = stripeOf(call);
    synchronized (stripe) {
      stripe.sequels.put(call, named.sequels);
    }
  }

  /** Forgets the sequels of a call that has no dialog here any more. */
  void forget(long call) {
    Stripe stripe = stripeOf(call);
    synchronized (stripe) {
      stripe.sequels.remove(call);
    }
  }

  /** The number of dialogs. */
  public int size() {
    int size = 0;
    for (Stripe stripe : stripes) {
      synchronized (stripe) {
        size += stripe.dialogs.size();
      }
    }
    return size;
  }

  /** Not the plain sum, which stays the same if the Call-ID changes places with a tag. */
  private static long keyOf(long call, long dialog) {
    return Long.rotateLeft(call, 1) + dialog;
  }

  private Stripe stripeOf(long call) {
    return stripes.get((int) (call >>> (Long.SIZE - STRIPE_BITS)));
  }
}
