package org.sipweir.internal.runtime;

import java.util.function.DoubleSupplier;
import org.sipweir.internal.engine.Engine;
import org.sipweir.internal.flow.Flow;
import org.sipweir.internal.message.Message;
import org.sipweir.internal.observe.Occupancy;
import org.sipweir.internal.transport.Loop;
import org.sipweir.internal.transport.Receiver;

/** One loop's engine. The volatile fields are what other threads may know of it. */
final class Worker implements Receiver {
  final Loop loop;
  final Engine engine;
  volatile Occupancy occupancy = Occupancy.EMPTY;
  volatile double wantsShed;
  volatile long tickedNanos = System.nanoTime();

  private final Saturation saturation = new Saturation(tickedNanos);
  private final DoubleSupplier agreedShare;
  private double shed;

  /**
   * Joins an engine to its loop.
   *
   * @param agreedShare what all loops shed: one's sockets fill with the calls of all
   */
  Worker(Loop loop, Engine engine, DoubleSupplier agreedShare) {
    this.loop = loop;
    this.engine = engine;
    this.agreedShare = agreedShare;
  }

  @Override
  public void onMessage(Message message, Flow flow, boolean backendCertificate, long nowNanos) {
    engine.onMessage(message, flow, backendCertificate, nowNanos);
  }

  @Override
  public void onUnreachable(Flow flow, long nowNanos) {
    engine.onUnreachable(flow, nowNanos);
  }

  @Override
  public void tick(long behindNanos, long nowNanos) {
    wantsShed = saturation.update(behindNanos, nowNanos);
    double share = agreedShare.getAsDouble();
    if (share != shed) {
      shed = share;
      engine.shed(share);
    }
    engine.tick(nowNanos);
    occupancy = engine.occupancy();
    tickedNanos = nowNanos;
  }
}
