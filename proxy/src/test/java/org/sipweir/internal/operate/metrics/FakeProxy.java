package org.sipweir.internal.operate.metrics;

import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import org.sipweir.control.AdmissionPolicy;
import org.sipweir.control.Backend;
import org.sipweir.control.ControlSettings;
import org.sipweir.control.Pool;
import org.sipweir.control.PoolListener;
import org.sipweir.control.Work;
import org.sipweir.internal.engine.source.SourceBook;
import org.sipweir.internal.engine.telemetry.Occupancy;

/** The real control and recorder on a fake clock, without sockets. */
public final class FakeProxy implements PoolListener {
  public static final String BACKEND = "udp:[2001:db8::1]:5060";

  public final List<String> log = new CopyOnWriteArrayList<>();
  public final Recorder recorder = new Recorder(InstantSource.fixed(Instant.EPOCH), log::add);
  public final Pool pool = new Pool(ControlSettings.defaults(), new Random(1), this, 0);
  public final SourceBook sources = new SourceBook(1);
  private long nowNanos;

  public FakeProxy() {
    pool.put(BACKEND, 1, 0, 0);
    pass(100);
  }

  /** Offers new work that the control admits, and that never reaches a server. */
  public void admit(Work kind, int count) {
    for (int i = 0; i < count; i++) {
      pool.admit(kind, false, 1, 1, nowNanos);
    }
  }

  /** Offers new work that the control refuses. */
  public void refuse(Work kind, int count) {
    pool.backend(BACKEND).drain(true);
    admit(kind, count);
    pool.backend(BACKEND).drain(false);
  }

  /** Lets time pass, and returns the time after it. */
  public long pass(int millis) {
    for (int i = 0; i < millis / 10; i++) {
      nowNanos += 10_000_000;
      pool.tick(nowNanos);
    }
    return nowNanos;
  }

  public ProxyStatus read() {
    return new ProxyStatus(
        pool.status(),
        Occupancy.EMPTY,
        0,
        0,
        AdmissionPolicy.ON,
        true,
        false,
        false,
        Map.of(),
        sources.customers.totals(),
        sources.bans.current(0));
  }

  @Override
  public void probe(Backend backend, long nowNanos) {}

  @Override
  public void onRegimeChange(Backend backend, String sentence) {}
}
