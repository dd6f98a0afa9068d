package org.sipweir.control;

/** What a pool asks of its owner. Called from {@link Pool#tick}, on the pool's thread. */
public interface PoolListener {
  /** Send the backend one OPTIONS, with a ticket from {@link Backend#probe}. */
  void probe(Backend backend, long nowNanos);

  /**
   * A backend's regime has changed. Changes are rate-limited, and only the first pool of a group
   * reports them.
   *
   * @param sentence what happened, for a log or a status page; it does not repeat the name
   */
  void onRegimeChange(Backend backend, String sentence);
}
