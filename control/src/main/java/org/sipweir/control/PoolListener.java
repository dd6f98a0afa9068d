package org.sipweir.control;

/** What a pool asks of its owner. Called from {@link Pool#tick}, on the pool's thread. */
public interface PoolListener {
  /** Send the backend one OPTIONS, with a ticket from {@link Backend#probe}. */
  void probe(Backend backend, long nowNanos);

  /**
   * Optional, and called just before some probes. Send the backend a request that it may answer in
   * the thread that reads it, and report the answer to {@link Backend#onShallowAnswer}. For
   * Asterisk's PJSIP stack and for FreeSWITCH, that is a CANCEL which matches nothing. The two
   * answers tell a wait for the CPU from any other. Without them, only a {@link
   * CallInProgress#onAnsweredByKnownServer known} server keeps a learned limit on its calls.
   *
   * <p>Send nothing to a known server that answers both in one thread: its delay would pass for the
   * path's.
   */
  default void probeShallow(Backend backend, long nowNanos) {}

  /**
   * A backend's regime has changed. Changes are rate-limited, and only the first pool of a group
   * reports them.
   *
   * @param sentence what happened, for a log or a status page; it does not repeat the name
   */
  void onRegimeChange(Backend backend, String sentence);
}
