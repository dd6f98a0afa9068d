package org.sipweir.internal.engine.call;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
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

  private final Map<Long, Entry> entries = new ConcurrentHashMap<>();

  void put(long call, long dialog, Entry entry) {
    entries.put(call + dialog, entry);
  }

  void remove(long call, long dialog) {
    entries.remove(call + dialog);
  }

  @Nullable Entry find(long call, long dialog) {
    return entries.get(call + dialog);
  }

  public int size() {
    return entries.size();
  }
}
