package org.sipweir.internal.engine;

import java.util.List;
import java.util.function.LongSupplier;
import java.util.random.RandomGenerator;
import org.sipweir.control.Backend;
import org.sipweir.control.Pool;
import org.sipweir.control.PoolListener;
import org.sipweir.internal.engine.backend.ResolvedBackend;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.engine.telemetry.Occupancy;
import org.sipweir.internal.engine.telemetry.Telemetry;
import org.sipweir.internal.sip.message.Defect;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Via;
import org.sipweir.internal.sip.routing.Token;
import org.sipweir.internal.sip.transaction.ClientTransaction;
import org.sipweir.internal.sip.transaction.Timing;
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

  private final Parts parts;
  private final AdmissionCheck admission;
  private final Dispatcher dispatcher;
  private final Allowance errorLines;

  public Engine(
      Shard shard,
      Settings settings,
      Network network,
      Telemetry telemetry,
      RandomGenerator random,
      LongSupplier wallMillis,
      long nowNanos) {
    Pool pool =
        shard.pools().newPool(shard.index(), settings.control(), random, new ControlEvents(), nowNanos);
    parts = new Parts(shard, settings, network, telemetry, pool, random, wallMillis, nowNanos);
    admission = new AdmissionCheck(parts, nowNanos);
    dispatcher = new Dispatcher(parts, admission);
    errorLines = new Allowance(1, nowNanos);
  }

  /**
   * Handles a message, defective or not. Never throws.
   *
   * @param backendCertificate whether the TLS peer has proved to be a backend
   */
  public void onMessage(SipMessage message, Flow flow, boolean backendCertificate, long nowNanos) {
    parts.nowNanos = nowNanos;
    try {
      if (message.isRequest()) {
        parts.telemetry.count(Counter.REQUEST_RECEIVED);
        dispatcher.onRequest(message, flow, backendCertificate, nowNanos);
      } else {
        parts.telemetry.count(Counter.RESPONSE_RECEIVED);
        onResponse(message, nowNanos);
      }
    } catch (RuntimeException | StackOverflowError bug) {
      survive(bug, nowNanos);
    }
  }

  private void onResponse(SipMessage response, long nowNanos) {
    Defect defect = response.defect();
    if (defect != null) {
      parts.telemetry.count(Rejections.counterOf(defect, false));
      return;
    }
    Via via = Via.topOf(response);
    ClientTransaction client = parts.transactions.client(response, via);
    if (client != null) {
      client.onResponse(response, via, nowNanos);
    } else if (response.method() != Method.OPTIONS
        || !parts.probes.onResponse(response, via, nowNanos)) {
      parts.telemetry.count(Counter.STRAY_RESPONSE); // never forwarded (RFC 6026)
    }
  }

  /** Runs timers and control. Call it every 10 to 20 ms. Never throws. */
  public void tick(long nowNanos) {
    parts.nowNanos = nowNanos;
    try {
      parts.wheel.advance(nowNanos);
      parts.pool.tick(nowNanos);
      parts.probes.expire(nowNanos);
    } catch (RuntimeException bug) {
      survive(bug, nowNanos);
    }
  }

  /** Gives the backends as they now resolve. */
  public void setServers(List<ResolvedBackend> servers, long nowNanos) {
    parts.backends.set(servers, nowNanos);
  }

  public void reconfigure(Settings settings, long nowNanos) {
    parts.settings = settings;
    parts.transactions.setTiming(Timing.of(settings.control().t1()));
    parts.pool.reconfigure(settings.control(), nowNanos);
  }

  /** Refuses callers' new work, or takes it again. Admitted calls go on. */
  public void drain(boolean draining) {
    admission.drain(draining);
  }

  public void drainServer(String name, boolean draining) {
    Backend backend = parts.pool.backend(name);
    if (backend != null) {
      backend.drain(draining);
    }
  }

  /** Refuses this share of new work because sipweir itself cannot keep up. */
  public void shed(double share) {
    parts.pool.shed(share);
  }

  /** The network says that nothing listens at the far end of this flow. */
  public void onUnreachable(Flow flow, long nowNanos) {
    parts.nowNanos = nowNanos;
    BackendLink link = parts.backends.at(Token.Side.of(flow));
    if (link != null) {
      link.backend().onUnreachable(nowNanos);
    }
  }

  /** Requests refused for lack of room so far. */
  public long refusals() {
    return parts.refusals;
  }

  public Occupancy occupancy() {
    return new Occupancy(
        parts.transactions.size(),
        parts.transactions.pending(),
        parts.calls.size(),
        parts.wheel.size(),
        parts.transactions.bytes());
  }

  private void survive(Throwable bug, long nowNanos) {
    parts.telemetry.count(Counter.INTERNAL_ERROR);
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
      parts.probes.send(parts.backends.of(backend), nowNanos);
    }

    @Override
    public void onRegimeChange(Backend backend, String sentence) {
      parts.telemetry.event(backend.name(), sentence);
    }
  }
}
