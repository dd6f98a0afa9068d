package org.sipweir.internal.sip.transaction;

import io.netty.util.collection.LongObjectHashMap;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Via;
import org.sipweir.internal.sip.transport.Network;

/** One event loop's transactions, by their {@link Keys}. */
public final class TransactionTable {
  final LongObjectHashMap<ServerTransaction> servers = new LongObjectHashMap<>();
  final LongObjectHashMap<ClientTransaction> clients = new LongObjectHashMap<>();
  final Network network;
  final TimerWheel wheel;
  private final LongSupplier clock;
  Timing timing;
  long bytes;
  int pending;

  /**
   * Makes an empty table.
   *
   * @param clock see {@link #nowNanos}
   */
  public TransactionTable(Network network, TimerWheel wheel, Timing timing, LongSupplier clock) {
    this.network = network;
    this.wheel = wheel;
    this.timing = timing;
    this.clock = clock;
  }

  /** The time of the latest event, for callbacks that bring none. */
  public long nowNanos() {
    return clock.getAsLong();
  }

  public Timing timing() {
    return timing;
  }

  public void setTiming(Timing timing) {
    this.timing = timing;
  }

  public @Nullable ServerTransaction server(long key) {
    return servers.get(key);
  }

  /** The transaction that a response belongs to (RFC 3261 sections 17.1.3 and 18.1.2). */
  public @Nullable ClientTransaction client(SipMessage response, Via via) {
    long key = Keys.fromBranch(via.branch());
    ClientTransaction client =
        clients.get(response.method() == Method.CANCEL ? Keys.cancelOf(key) : key);
    return client != null && client.matches(response, via) ? client : null;
  }

  public int size() {
    return servers.size() + clients.size();
  }

  /** The number of server transactions that have sent no final response yet. */
  public int pending() {
    return pending;
  }

  /** An estimate of the memory that the transactions take. */
  public long bytes() {
    return bytes;
  }
}
