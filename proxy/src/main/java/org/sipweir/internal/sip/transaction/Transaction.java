package org.sipweir.internal.sip.transaction;

/** What both kinds of transaction have: a place in the table, a timer and a memory account. */
abstract class Transaction extends Timer {
  /** A transaction's own objects, its table entry and its share of the proxy core's. */
  private static final int OVERHEAD_BYTES = 280;

  final TransactionTable table;
  final long key;
  private int footprint;

  Transaction(TransactionTable table, long key) {
    this.table = table;
    this.key = key;
  }

  /** Declares how many bytes of messages the transaction now keeps. */
  final void keeps(int bytes) {
    table.bytes += OVERHEAD_BYTES + bytes - footprint;
    footprint = OVERHEAD_BYTES + bytes;
  }

  /** Sets the timer for a retransmission, unless the deadline comes first. */
  final void wakeAtEarlier(long retransmitNanos, long deadlineNanos) {
    table.wheel.set(this, retransmitNanos - deadlineNanos < 0 ? retransmitNanos : deadlineNanos);
  }

  /** Sets the next retransmission from when the last was due, so that lateness does not add up. */
  final void wakeAgain(long intervalNanos, long deadlineNanos, long nowNanos) {
    long next = dueNanos + intervalNanos;
    wakeAtEarlier(next - nowNanos > 0 ? next : nowNanos + intervalNanos, deadlineNanos);
  }

  /** Waits out repeats for so long. */
  final void linger(long nanos, long nowNanos) {
    if (nanos == 0) {
      terminate();
    } else {
      table.wheel.set(this, nowNanos + nanos);
    }
  }

  final void release() {
    table.wheel.clear(this);
    table.bytes -= footprint;
    footprint = 0;
  }

  /** Ends the transaction without a word to anyone. */
  public abstract void terminate();
}
