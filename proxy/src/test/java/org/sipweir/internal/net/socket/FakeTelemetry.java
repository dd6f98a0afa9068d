package org.sipweir.internal.net.socket;

import java.net.InetAddress;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import org.sipweir.internal.engine.telemetry.BackendTelemetry;
import org.sipweir.internal.engine.telemetry.Cause;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.engine.telemetry.Telemetry;
import org.sipweir.internal.engine.telemetry.Tracer;
import org.sipweir.internal.operate.trail.HepTracer;
import org.sipweir.internal.sip.message.SipMessage;

/** Remembers the counts and events of all loops. */
public final class FakeTelemetry implements Telemetry, BackendTelemetry {
  public final List<String> events = new CopyOnWriteArrayList<>();
  private final Tracer tracer = new HepTracer(InstantSource.system(), skipped -> {});
  private final Map<Counter, Integer> counts = new ConcurrentHashMap<>();

  public int of(Counter counter) {
    return counts.getOrDefault(counter, 0);
  }

  public void await(Counter counter, int count) {
    Wire.await(counter + " is " + count, () -> of(counter) == count);
  }

  public void awaitEvent(String part) {
    Wire.await("told '" + part + "'", () -> events.stream().anyMatch(e -> e.contains(part)));
  }

  @Override
  public void count(Counter counter) {
    counts.merge(counter, 1, Integer::sum);
  }

  @Override
  public void trunkCall(InetAddress trunk, String backend, String header, boolean lockedOut) {}

  @Override
  public void refused(SipMessage request, InetAddress source, Cause cause, String backend) {}

  @Override
  public Tracer tracer() {
    return tracer;
  }

  @Override
  public void event(String backend, String sentence) {
    events.add(backend + ": " + sentence);
  }

  @Override
  public BackendTelemetry backend(String name) {
    return this;
  }

  @Override
  public void repeatAbsorbed() {}

  @Override
  public void sessionRequestAnswered(int status, long delayNanos) {}

  @Override
  public void sessionRequestEnded(int status) {}

  @Override
  public void registrationEnded(int status, long delayNanos) {}

  @Override
  public void byeEnded(int status, long delayNanos) {}
}
