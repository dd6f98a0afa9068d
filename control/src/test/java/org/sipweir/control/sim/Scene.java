package org.sipweir.control.sim;

import static org.assertj.core.api.Assertions.assertThat;

import org.sipweir.control.BackendStatus;
import org.sipweir.control.ControlSettings;

/** Callers, one proxy and one server. */
final class Scene {
  final World world = new World();
  final SimServer server;
  final SimProxy proxy;
  final Callers callers;

  Scene(double capacity, ControlSettings settings, int loops) {
    server = new SimServer(world, capacity);
    proxy = new SimProxy(world, settings, loops).to(server);
    callers = new Callers(world, proxy);
    if (Boolean.getBoolean("sim.trace")) {
      trace(world, proxy, server, callers);
    }
  }

  Scene(double capacity) {
    this(capacity, ControlSettings.defaults(), 1);
  }

  /** Offers {@code rate} calls a second until {@code end}, and lets them finish. */
  void run(double rate, double end) {
    callers.offer(rate, 0, end);
    world.runUntil(end + callers.hold + 20);
  }

  void assertHolds(double ideal, double p99, double begin, double end) {
    assertThat(callers.goodput(begin, end) / ideal).as("goodput").isGreaterThan(0.95);
    assertThat(callers.setupP99(begin, end)).as("99th percentile of setup").isLessThan(p99);
    assertAllEnded();
  }

  void assertAllEnded() {
    assertThat(callers.ended).as("calls ended").isEqualTo(callers.answered());
    assertThat(proxy.backend(0).backlog() + proxy.backend(0).held()).as("requests left").isZero();
  }

  /** Prints the controller's state a few times a second. */
  static void trace(World world, SimProxy proxy, Host server, Callers callers) {
    double step = Double.parseDouble(System.getProperty("sim.step", "0.25"));
    world.every(
        step,
        () -> {
          BackendStatus b = proxy.backend(0);
          System.out.printf(
              "%5.2f %s backlog %d %s %d/%d/%d capacity %.0f base %.3f p %.2f calls %d/%.0f"
                  + " delay %.1f refused %d goodput %.0f p99 %.2f probes %d resends %d%n",
              world.now(),
              b.health(),
              b.backlog(),
              server instanceof MediaServer media
                  ? "silence %.2f".formatted(media.silence())
                  : "queue " + ((SimServer) server).queued,
              b.thresholds().low(),
              b.thresholds().high(),
              b.thresholds().limit(),
              b.capacity(),
              b.baseRoundTripSeconds(),
              b.resendProbability(),
              b.calls().count(),
              b.calls().limit(),
              1e3 * b.calls().schedulingDelaySeconds(),
              proxy.refused,
              callers.goodput(world.now() - step, world.now()),
              callers.setupP99(world.now() - step, world.now()),
              server.probes,
              b.resendsSent());
        });
  }
}
