package org.sipweir.control.sim;

import static org.assertj.core.api.Assertions.assertThat;

/** For tests that size a media server, call it through one proxy, and listen to its audio. */
abstract class OneMediaServer {
  final World world = new World();
  final MediaServer server = new MediaServer(world, 1);
  final SimProxy proxy = new SimProxy(world).to(server);
  final Callers callers = new Callers(world, proxy);

  /** Sizes the server and the calls, and returns the rate that just fills it. */
  double fit(int lines, int hold) {
    server.lines = lines;
    callers.hold = hold;
    return lines / (hold + server.callWork);
  }

  void assertHeld(double full, double begin, double end) {
    assertThat(1 - server.voice(begin, end)).as("audio lost").isLessThan(0.02);
    assertThat(callers.goodput(begin, end) / full).as("goodput").isGreaterThan(0.8);
  }
}
