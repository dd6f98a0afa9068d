package org.sipweir.internal.engine;

import java.net.Inet4Address;
import java.net.InetAddress;
import java.util.List;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import org.sipweir.control.Backend;
import org.sipweir.control.Pool;
import org.sipweir.control.PoolListener;
import org.sipweir.internal.engine.backend.BackendLink;
import org.sipweir.internal.engine.backend.BackendTable;
import org.sipweir.internal.engine.backend.Probes;
import org.sipweir.internal.engine.backend.ResolvedBackend;
import org.sipweir.internal.engine.call.CallTable;
import org.sipweir.internal.engine.policy.Allowance;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.engine.policy.SourceKey;
import org.sipweir.internal.engine.source.PasswordWatch;
import org.sipweir.internal.engine.source.SourceCheck;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.engine.telemetry.Occupancy;
import org.sipweir.internal.engine.telemetry.Tap;
import org.sipweir.internal.engine.telemetry.Telemetry;
import org.sipweir.internal.sip.message.Defect;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.SyntaxCheck;
import org.sipweir.internal.sip.routing.ContactMasks;
import org.sipweir.internal.sip.routing.Forwarder;
import org.sipweir.internal.sip.routing.NextHop;
import org.sipweir.internal.sip.routing.Self;
import org.sipweir.internal.sip.routing.Signer;
import org.sipweir.internal.sip.routing.Token;
import org.sipweir.internal.sip.transaction.ClientTransaction;
import org.sipweir.internal.sip.transaction.Keys;
import org.sipweir.internal.sip.transaction.Memo;
import org.sipweir.internal.sip.transaction.TimerWheel;
import org.sipweir.internal.sip.transaction.Timing;
import org.sipweir.internal.sip.transaction.TransactionTable;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.Network;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The whole proxy for one event loop's share of the calls. Messages and time go in, and bytes come
 * out through the {@link Network}. Only that loop's thread may call it.
 */
public final class Engine {
  private static final Logger LOG = LoggerFactory.getLogger(Engine.class);

  private final Shard shard;
  private final Telemetry telemetry;
  private final Tap network;
  private final Pool pool;
  private final TimerWheel wheel;
  private final TransactionTable transactions;
  private final BackendTable backends;
  private final Probes probes;
  private final SourceCheck sources;
  private final CallTable calls;
  private final AdmissionCheck admission;
  private final Rejections rejections;
  private final Dispatcher dispatcher;
  private final LateAnswers lateAnswers;
  private final QuietRelays quiet;
  private final Relay.Parts parts;
  private final Allowance errorLines;
  private Settings settings;

  /** The time of the latest event, for callbacks that bring none. */
  private long latestNanos;

  public Engine(
      Shard shard,
      Settings settings,
      Network sockets,
      Telemetry telemetry,
      RandomGenerator random,
      LongSupplier wallMillis,
      long nowNanos) {
    this.shard = shard;
    this.settings = settings;
    this.telemetry = telemetry;
    latestNanos = nowNanos;
    Supplier<Settings> inForce = () -> this.settings;
    LongSupplier clock = () -> latestNanos;

    var signer = new Signer(shard.key());
    var keys = new Keys(signer.derive("tags and branches"));
    network = new Tap(sockets, telemetry.tracer(), keys::of);
    var masks = new ContactMasks(signer);
    var syntax = new SyntaxCheck();
    var self = new Self(network, signer, masks, syntax);
    wheel = new TimerWheel(nowNanos);
    transactions = new TransactionTable(network, wheel, Timing.of(settings.control().t1()), clock);

    pool =
        shard
            .pools()
            .newPool(shard.index(), settings.control(), random, new ControlEvents(), nowNanos);
    backends = new BackendTable(pool, telemetry, inForce);
    probes = new Probes(network, keys, inForce, shard::owns, clock, random);
    var passwords = new PasswordWatch(shard.sources(), keys, inForce, wallMillis, telemetry);
    sources = new SourceCheck(shard.sources(), inForce, wallMillis, telemetry);
    calls =
        new CallTable(
            keys,
            probes,
            shard.dialogs(),
            shard.sources(),
            passwords,
            inForce,
            telemetry,
            shard.memoryBytes() / 4,
            nowNanos);
    admission =
        new AdmissionCheck(
            pool, calls, backends, keys, network, this::fullness, inForce, sources, nowNanos);

    var responder = new Responder(network, keys, masks, pool, sources, inForce, wallMillis);
    var pings = new OptionsPings(self, admission, responder);
    rejections = new Rejections(keys, transactions::timing, responder, telemetry);
    var sender =
        new Sender(
            transactions,
            keys,
            self,
            new Forwarder(signer, masks, self),
            new NextHop(network, self),
            network,
            inForce,
            telemetry);
    lateAnswers = new LateAnswers(network, calls, backends, responder, telemetry);
    quiet = new QuietRelays(this::readBack, nowNanos);
    parts = new Relay.Parts(sender, responder, lateAnswers, quiet, backends, telemetry);
    var router =
        new Router(self, syntax, keys, transactions, calls, admission, pings, rejections, parts);
    dispatcher =
        new Dispatcher(
            keys,
            transactions,
            quiet,
            backends,
            sources,
            pings,
            rejections,
            responder,
            router,
            telemetry);
    errorLines = new Allowance(1, nowNanos);
  }

  private void readBack(Memo memo, long nowNanos) {
    new Relay(parts, transactions, calls, memo).resume(nowNanos);
  }

  /**
   * Handles a message, defective or not, and keeps no hold on it. Never throws.
   *
   * @param backendCertificate whether the TLS peer has proved to be a backend
   */
  public void onMessage(SipMessage message, Flow flow, boolean backendCertificate, long nowNanos) {
    latestNanos = nowNanos;
    try {
      network.onReceived(message, flow);
      if (message.isRequest()) {
        telemetry.count(Counter.REQUEST_RECEIVED);
        dispatcher.onRequest(message, flow, backendCertificate, nowNanos);
      } else {
        telemetry.count(Counter.RESPONSE_RECEIVED);
        onResponse(message, nowNanos);
      }
    } catch (RuntimeException | StackOverflowError bug) {
      survive(bug, nowNanos);
    }
  }

  private void onResponse(SipMessage response, long nowNanos) {
    Defect defect = response.defect();
    if (defect != null) {
      telemetry.count(Rejections.counterOf(defect, false));
      return;
    }
    if (response.method() == Method.INVITE) {
      quiet.takeOutByClient(Keys.fromBranch(response.via().branch()), nowNanos);
    }
    ClientTransaction client = transactions.client(response, lateAnswers, nowNanos);
    if (client != null) {
      client.onResponse(response, nowNanos);
    } else if (!probes.onResponse(response, nowNanos)) {
      telemetry.count(Counter.STRAY_RESPONSE); // never forwarded (RFC 6026)
    }
  }

  /** Runs timers and control. Call it every 10 to 20 ms. Never throws. */
  public void tick(long nowNanos) {
    latestNanos = nowNanos;
    try {
      quiet.tick(nowNanos);
      wheel.advance(nowNanos);
      transactions.expire(nowNanos);
      calls.tick(nowNanos);
      pool.tick(nowNanos);
      probes.expire(transactions.timing(), nowNanos);
    } catch (RuntimeException bug) {
      survive(bug, nowNanos);
    }
  }

  /** Gives the backends as they now resolve. */
  public void setBackends(List<ResolvedBackend> servers, long nowNanos) {
    backends.set(servers, nowNanos);
  }

  public void reconfigure(Settings settings, long nowNanos) {
    this.settings = settings;
    transactions.setTiming(Timing.of(settings.control().t1()));
    pool.reconfigure(settings.control(), nowNanos);
  }

  /** Refuses callers' new work, or takes it again. Admitted calls go on. */
  public void drain(boolean draining) {
    admission.drain(draining);
  }

  public void drainBackend(String name, boolean draining) {
    Backend backend = pool.backend(name);
    if (backend != null) {
      backend.drain(draining);
    }
  }

  /** Refuses this share of new work because sipweir itself cannot keep up. */
  public void shed(double share) {
    pool.shed(share);
  }

  /** The network says that nothing listens at the far end of this flow. */
  public void onUnreachable(Flow flow, long nowNanos) {
    latestNanos = nowNanos;
    BackendLink link = backends.at(Token.Side.of(flow));
    if (link != null) {
      link.backend().onUnreachable(nowNanos);
    }
  }

  /** Whether a request outside a dialog is part of an admitted call all the same. */
  public boolean isSequel(SipMessage request) {
    return admission.isSequel(request);
  }

  /** The {@link SourceKey} of an address. That of IPv6 is remembered, as reading one allocates. */
  public long sourceKey(InetAddress address) {
    return address instanceof Inet4Address
        ? SourceKey.key(address)
        : sources.standingOf(address).key();
  }

  /** Requests refused for lack of room so far. */
  public long refusals() {
    return rejections.refusals();
  }

  public Occupancy occupancy() {
    return new Occupancy(
        transactions.size(),
        transactions.pending(),
        calls.size(),
        wheel.size() + quiet.size() + calls.timers(),
        transactions.bytes(),
        calls.bytes());
  }

  /** How full the transaction table is, by count or by memory, whichever is nearer its limit. */
  private double fullness() {
    double byCount =
        (double) transactions.size() * shard.count() / settings.limits().transactions();
    return Math.max(byCount, transactions.bytes() / (0.75 * shard.memoryBytes()));
  }

  private void survive(Throwable bug, long nowNanos) {
    telemetry.count(Counter.INTERNAL_ERROR);
    if (errorLines.take(1, nowNanos)) {
      // Without the exception's message, which could hold a caller's text.
      LOG.error(
          "a bug cost one message or timer: {} at {}",
          bug.getClass().getName(),
          List.of(bug.getStackTrace()).subList(0, Math.min(12, bug.getStackTrace().length)));
    }
  }

  private final class ControlEvents implements PoolListener {
    @Override
    public void probe(Backend backend, long nowNanos) {
      probes.send(backends.of(backend), nowNanos);
    }

    @Override
    public void probeShallow(Backend backend, long nowNanos) {
      probes.sendShallow(backends.of(backend), nowNanos);
    }

    @Override
    public void onRegimeChange(Backend backend, String sentence) {
      telemetry.event(backend.name(), sentence);
    }
  }
}
