package org.sipweir.internal.engine;

import java.util.function.LongSupplier;
import java.util.random.RandomGenerator;
import org.sipweir.control.Pool;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.engine.telemetry.Telemetry;
import org.sipweir.internal.sip.routing.Forwarder;
import org.sipweir.internal.sip.routing.NextHop;
import org.sipweir.internal.sip.routing.Self;
import org.sipweir.internal.sip.routing.Signer;
import org.sipweir.internal.sip.transaction.Keys;
import org.sipweir.internal.sip.transaction.TimerWheel;
import org.sipweir.internal.sip.transaction.Timing;
import org.sipweir.internal.sip.transaction.TransactionTable;
import org.sipweir.internal.sip.transport.Network;

/** The collaborators of one event loop, which alone touches them. */
final class Parts {
  final Shard shard;
  final Network network;
  final Telemetry telemetry;
  final Pool pool;
  final Signer signer;
  final Keys keys;
  final Self self;
  final NextHop nextHop;
  final Forwarder forwarder;
  final TimerWheel wheel;
  final TransactionTable transactions;
  final Probes probes;
  final CallTable calls;
  final BackendTable backends;
  final Responder responder;
  Settings settings;

  /** Requests refused for lack of room so far. */
  long refusals;

  /** The time of the latest event, for callbacks that bring none. */
  long nowNanos;

  Parts(
      Shard shard,
      Settings settings,
      Network network,
      Telemetry telemetry,
      Pool pool,
      RandomGenerator random,
      LongSupplier wallMillis,
      long nowNanos) {
    this.shard = shard;
    this.settings = settings;
    this.network = network;
    this.telemetry = telemetry;
    this.pool = pool;
    this.nowNanos = nowNanos;
    signer = new Signer(shard.key());
    keys = new Keys(signer.derive("tags and branches"));
    self = new Self(network);
    nextHop = new NextHop(network, self);
    forwarder = new Forwarder(signer, self);
    wheel = new TimerWheel(nowNanos);
    transactions =
        new TransactionTable(network, wheel, Timing.of(settings.control().t1()), () -> this.nowNanos);
    probes = new Probes(this, random);
    calls = new CallTable(wheel, keys, probes, telemetry, shard.memoryBytes() / 4);
    backends = new BackendTable(pool, telemetry);
    responder = new Responder(network, keys, pool, wallMillis);
  }

  /** How full the transaction table is, by count or by memory, whichever is nearer its limit. */
  double fullness() {
    double byCount =
        (double) transactions.size() * shard.count() / settings.limits().transactions();
    return Math.max(byCount, transactions.bytes() / (0.75 * shard.memoryBytes()));
  }
}
