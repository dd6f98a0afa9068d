package org.sipweir.internal.net;

import java.util.List;
import java.util.function.DoubleSupplier;
import org.sipweir.control.AdmissionPolicy;
import org.sipweir.internal.engine.Engine;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.engine.telemetry.Occupancy;
import org.sipweir.internal.engine.telemetry.Telemetry;
import org.sipweir.internal.net.socket.Loop;
import org.sipweir.internal.net.socket.Receiver;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.transport.Flow;

/** One loop's engine. The volatile fields are what other threads may know of it. */
final class Worker implements Receiver {
  /** In one tick: about 2,000 a second. */
  private static final int MANY_REFUSALS = 32;

  final Loop loop;
  final Engine engine;
  volatile Occupancy occupancy = Occupancy.EMPTY;
  volatile double level;
  volatile long tickedNanos = System.nanoTime();

  private final Saturation saturation = new Saturation(tickedNanos);
  private final Triage triage;
  private final DoubleSupplier highestLevel;
  private final HeavySources heavySources;
  private final Telemetry telemetry;
  private Settings settings;
  private int messages;
  private long refusals;

  /**
   * Joins an engine to its loop.
   *
   * @param highestLevel the saturation that all loops act on: one's sockets fill with calls of all
   */
  Worker(
      Loop loop,
      Engine engine,
      Settings settings,
      Telemetry telemetry,
      DoubleSupplier highestLevel,
      HeavySources heavySources) {
    this.loop = loop;
    this.engine = engine;
    triage = new Triage(engine::isSequel, engine::sourceKey);
    this.settings = settings;
    this.telemetry = telemetry;
    this.highestLevel = highestLevel;
    this.heavySources = heavySources;
  }

  void reconfigure(Settings next) {
    settings = next;
    engine.reconfigure(next, System.nanoTime());
  }

  @Override
  public void onMessage(SipMessage message, Flow flow, boolean backendCertificate, long nowNanos) {
    messages++;
    if (triage.drops(message, flow, settings.policy(), nowNanos)) {
      telemetry.count(Counter.SATURATED_DROPPED);
    } else {
      engine.onMessage(message, flow, backendCertificate, nowNanos);
    }
  }

  @Override
  public boolean dropsStale(SipMessage message, Flow flow) {
    return triage.dropsStale(message, flow, settings.policy());
  }

  @Override
  public void onUnreachable(Flow flow, long nowNanos) {
    engine.onUnreachable(flow, nowNanos);
  }

  @Override
  public void tick(long behindNanos, boolean overflowing, long nowNanos) {
    AdmissionPolicy admission = settings.control().admission();
    level =
        admission == AdmissionPolicy.OFF
            ? 0
            : saturation.update(behindNanos, overflowing, messages, nowNanos);
    messages = 0;
    double agreed = highestLevel.getAsDouble();
    engine.shed(
        Saturation.shareRefused(agreed, triage.offered(), triage.passed(), triage.least(nowNanos)));
    List<Long> heavy = triage.heavy();
    if (!heavy.isEmpty()) {
      heavySources.update(heavy, settings.policy().emergencyNumbers(), nowNanos);
    }
    triage.tick(admission == AdmissionPolicy.ON ? Saturation.shareLookedAt(agreed) : 1, nowNanos);
    engine.tick(nowNanos);
    loop.deferToOthers(engine.refusals() - refusals >= MANY_REFUSALS);
    refusals = engine.refusals();
    occupancy = engine.occupancy();
    tickedNanos = nowNanos;
  }
}
