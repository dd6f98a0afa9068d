package org.sipweir.internal.net;

import java.util.concurrent.TimeUnit;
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

  /** Gathers a flood into batches. The calls that are admitted meanwhile queue far longer. */
  private static final long REFUSING_PACE_NANOS = TimeUnit.MILLISECONDS.toNanos(3);

  final Loop loop;
  final Engine engine;
  volatile Occupancy occupancy = Occupancy.EMPTY;
  volatile double level;
  volatile long tickedNanos = System.nanoTime();

  private final Saturation saturation = new Saturation(tickedNanos);
  private final Triage triage;
  private final DoubleSupplier highestLevel;
  private final Telemetry telemetry;
  private Settings settings;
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
      DoubleSupplier highestLevel) {
    this.loop = loop;
    this.engine = engine;
    triage = new Triage(engine::isSequel);
    this.settings = settings;
    this.telemetry = telemetry;
    this.highestLevel = highestLevel;
  }

  void reconfigure(Settings next) {
    settings = next;
    engine.reconfigure(next, System.nanoTime());
  }

  @Override
  public void onMessage(SipMessage message, Flow flow, boolean backendCertificate, long nowNanos) {
    if (triage.drops(message, flow, settings.policy())) {
      telemetry.count(Counter.SATURATED_DROPPED);
    } else {
      engine.onMessage(message, flow, backendCertificate, nowNanos);
    }
  }

  @Override
  public void onUnreachable(Flow flow, long nowNanos) {
    engine.onUnreachable(flow, nowNanos);
  }

  @Override
  public void tick(long behindNanos, long nowNanos) {
    AdmissionPolicy admission = settings.control().admission();
    level = admission == AdmissionPolicy.OFF ? 0 : saturation.update(behindNanos, nowNanos);
    double agreed = highestLevel.getAsDouble();
    engine.shed(Saturation.shareRefused(agreed, triage.passed()));
    triage.tick(admission == AdmissionPolicy.ON ? Saturation.quota(agreed) : Triage.UNLIMITED);
    engine.tick(nowNanos);
    loop.pace(engine.refusals() - refusals >= MANY_REFUSALS ? REFUSING_PACE_NANOS : 0);
    refusals = engine.refusals();
    occupancy = engine.occupancy();
    tickedNanos = nowNanos;
  }
}
