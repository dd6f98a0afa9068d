package org.sipweir.internal.operate;

import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.engine.source.SourceBook;
import org.sipweir.internal.net.ProxyServer;
import org.sipweir.internal.operate.config.KeyFile;
import org.sipweir.internal.operate.metrics.Recorder;
import org.sipweir.internal.sip.transport.Endpoint;
import org.sipweir.internal.sip.transport.Transport;

/**
 * Has the JVM load and compile the way of a call before a real one comes. Interpreted, the first
 * seconds of a busy trunk would queue up and be refused.
 *
 * <p>The calls go over loopback through a whole proxy of their own, with its own key, counters and
 * controller, which is then thrown away. Only the compiled code stays.
 */
final class WarmUp {
  /** Enough for the optimizing compiler to have been asked for all of the path. */
  static final int ENOUGH_CALLS = 5000;

  /** The backend's ceiling. A round offers twice as many, so that the rest are refused. */
  private static final int CALLS_AT_ONCE = 8;

  /** At its own 60 ticks a second, the control would be compiled long after the ports open. */
  private static final int ROUNDS_WITH_TICKS = 40;

  private static final int TICKS_IN_A_ROUND = 32;

  private WarmUp() {}

  /**
   * Returns when so many calls have ended, or time is up.
   *
   * @param loops as in the real proxy, since several take another way than one
   */
  static SyntheticPeers.Tally run(int loops, int calls, Duration longest) throws IOException {
    long deadlineNanos = System.nanoTime() + longest.toNanos();
    try (var peers = new SyntheticPeers();
        var recorder = new Recorder(Clock.systemUTC(), unheard -> {});
        var proxy =
            ProxyServer.start(
                settings(peers.server(), loops), KeyFile.random(), new SourceBook(0), recorder)) {
      for (int round = 0;
          peers.tally().ended() < calls && System.nanoTime() - deadlineNanos < 0;
          round++) {
        peers.play(proxy.listeners().get(0).bound(), 2 * CALLS_AT_ONCE, deadlineNanos);
        if (round < ROUNDS_WITH_TICKS) {
          proxy.hurry(TICKS_IN_A_ROUND);
        }
      }
      return peers.tally();
    }
  }

  private static Settings settings(Endpoint server, int loops) {
    Settings usual = Settings.of(List.of(new Endpoint(Transport.UDP, server.host(), 0)), List.of());
    return new Settings(
        usual.listeners(),
        List.of(new Settings.ConfiguredBackend(server, 1, 0, CALLS_AT_ONCE)),
        usual.control(),
        usual.policy(),
        usual.limits(),
        usual.tls(),
        usual.nameServers(),
        loops);
  }
}
