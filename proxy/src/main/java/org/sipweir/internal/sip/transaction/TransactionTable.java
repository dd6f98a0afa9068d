package org.sipweir.internal.sip.transaction;

import io.netty.util.collection.LongObjectHashMap;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.message.Derived;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Spares;
import org.sipweir.internal.sip.message.Text;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.Network;

/**
 * One event loop's transactions, by their {@link Keys}. One that has only repeats left to wait out
 * is no longer an object but a record in a log, from which a repeat brings it back for a moment.
 */
public final class TransactionTable {
  /** At 2,000 calls a second a bucket has one record, and at the default limit eight. */
  private static final int BUCKET_BITS = 17;

  final LongObjectHashMap<ServerTransaction> servers = new LongObjectHashMap<>();
  final LongObjectHashMap<ClientTransaction> clients = new LongObjectHashMap<>();

  /** With the flow of its responses, and what to run for a repeat. */
  final RecordLog<Flow, Runnable> finishedServers;

  /** With its own flow, and that of the party for whom it was made. */
  final RecordLog<Flow, Flow> finishedClients;

  final Spares spares = new Spares();
  final Derived derived = new Derived();
  final Text record = new Text();
  final Network network;
  final TimerWheel wheel;
  private final LongSupplier clock;
  Timing timing;
  long bytes;
  int pending;
  int putAway;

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
    finishedServers = new RecordLog<>(BUCKET_BITS, clock.getAsLong());
    finishedClients = new RecordLog<>(BUCKET_BITS, clock.getAsLong());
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

  public Spares spares() {
    return spares;
  }

  public @Nullable ServerTransaction server(long key, long nowNanos) {
    ServerTransaction server = servers.get(key);
    var finished = server == null ? finishedServers.find(key, nowNanos) : null;
    return finished == null ? server : new ServerTransaction(this, key, finished);
  }

  /** The transaction that a response belongs to (RFC 3261 sections 17.1.3 and 18.1.2). */
  public @Nullable ClientTransaction client(
      SipMessage response, ClientTransaction.Heir heir, long nowNanos) {
    long branch = Keys.fromBranch(response.via().branch());
    long key = response.method() == Method.CANCEL ? Keys.cancelOf(branch) : branch;
    ClientTransaction client = clients.get(key);
    var finished = client == null ? finishedClients.find(key, nowNanos) : null;
    client = finished == null ? client : new ClientTransaction(this, key, finished, heir);
    return client != null && client.matches(response) ? client : null;
  }

  /** Forgets the finished transactions whose time is up. */
  public void expire(long nowNanos) {
    finishedServers.expire(nowNanos);
    finishedClients.expire(nowNanos);
  }

  public int size() {
    return servers.size()
        + clients.size()
        + putAway
        + finishedServers.size()
        + finishedClients.size();
  }

  /** The number of server transactions that have sent no final response yet. */
  public int pending() {
    return pending;
  }

  /** An estimate of the memory that the transactions take. */
  public long bytes() {
    return bytes + finishedServers.bytes() + finishedClients.bytes();
  }
}
