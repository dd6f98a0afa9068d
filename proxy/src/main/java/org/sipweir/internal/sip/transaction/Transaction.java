package org.sipweir.internal.sip.transaction;

import org.sipweir.internal.sip.message.Span;

/**
 * What both kinds of transaction have: a key, a timer, a message to repeat and a memory account.
 */
abstract class Transaction extends Timer {
  /** A transaction's own objects, its table entry and its share of the proxy core's. */
  private static final int OVERHEAD_BYTES = 400;

  final TransactionTable table;
  final long key;

  /** What it may have to send again; empty if there is nothing. */
  Span kept = Span.EMPTY;

  private int footprint;

  Transaction(TransactionTable table, long key) {
    this.table = table;
    this.key = key;
  }

  /** Reads back what {@link #putAway} wrote. */
  Transaction(TransactionTable table, Memo memo) {
    this(table, memo.number());
    footprint = (int) memo.number();
    kept = table.spares.copyOf(memo.text());
    table.putAway--;
  }

  /** Ends this object, but not the transaction, which still counts in the table's figures. */
  void putAway(Memo memo) {
    memo.put(key).put(footprint).put(kept);
    table.spares.giveBack(kept);
    kept = Span.EMPTY;
    table.wheel.clear(this);
    table.putAway++;
  }

  public final long key() {
    return key;
  }

  /** Keeps a copy of this message in place of the last. */
  final void keep(Span message) {
    Span before = kept;
    kept = table.spares.copyOf(message);
    account(kept.length() - before.length());
    table.spares.giveBack(before);
  }

  /** Opens the memory account, with what others keep for this transaction's sake. */
  final void open(int bytes) {
    account(OVERHEAD_BYTES + bytes);
  }

  private void account(int bytes) {
    table.bytes += bytes;
    footprint += bytes;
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

  final void release() {
    keep(Span.EMPTY);
    table.wheel.clear(this);
    account(-footprint);
  }

  /** Ends the transaction without a word to anyone. */
  public abstract void terminate();
}
