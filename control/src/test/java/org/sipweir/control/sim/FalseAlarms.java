package org.sipweir.control.sim;

import org.sipweir.control.Media;

/** Delays that look like overload at a server with room. Each gives the share that is refused. */
final class FalseAlarms {
  private FalseAlarms() {}

  /** Each spell begins with two leaps, and its jitter then sets a few more records. */
  static double jitter(long seed) {
    var world = new World(seed);
    var server = new SimServer(world, 235);
    server.pulse(0.1, 0.2, 3, 3);
    var callers = callers(world, server);
    callers.poisson = true;
    return refused(world, callers, 0.6 * server.capacity, 60);
  }

  /** It sounds the alarm, and a limit on calls that ring is slow to rise. */
  static double stall(long seed) {
    var world = new World(seed);
    var server = new MediaServer(world, 3000);
    server.signs = server.sendsRinging = true;
    server.ringingLoad = 0.05;
    world.at(8, () -> server.roundTrip += 0.1);
    world.at(8.2, () -> server.roundTrip -= 0.1);
    var callers = callers(world, server);
    server.ringMin = server.ringMax = callers.ringing = 3;
    callers.hold = 15;
    return refused(world, callers, 0.6 * server.lines / (callers.hold + server.callWork), 60);
  }

  /** By chance one probe is as quick as a near media server's, before any call is answered. */
  static double slowProxy(long seed) {
    var world = new World(seed);
    var server = new SimServer(world, 12);
    server.exponential = true;
    server.optionsWork = 0.5;
    var callers = callers(world, server);
    server.ringMin = server.ringMax = callers.ringing = 3;
    return refused(world, callers, 0.6 * server.capacity, 20);
  }

  /** Jitter delays the first probe of a pair and the database the second, as a busy CPU would. */
  static double database(long seed) {
    var world = new World(seed);
    var server = new MediaServer(world, 300);
    server.signs = true;
    server.lookUp = 0.02;
    server.jitter = 0.006;
    var callers = callers(world, server);
    callers.hold = 10;
    return refused(world, callers, 0.5 * server.lines / (callers.hold + server.callWork), 60);
  }

  /** The jitter swamps the first probes, and then delays the first of a pair as a CPU would. */
  static double jitteryProxy(long seed) {
    var world = new World(seed);
    var server = new SimServer(world, 25);
    server.exponential = true;
    server.media = Media.SERVER;
    server.strayCancel = SimServer.StrayCancel.ANSWERED_AT_ONCE;
    server.optionsWork = 0.5;
    server.jitter = 0.04;
    var callers = callers(world, server);
    callers.poisson = true;
    callers.hold = 30;
    return refused(world, callers, 0.5 * server.capacity, 120);
  }

  private static Callers callers(World world, Host server) {
    return new Callers(world, new SimProxy(world).to(server));
  }

  private static double refused(World world, Callers callers, double rate, double end) {
    callers.offer(rate, 0, end);
    world.runUntil(end);
    return callers.refused / (double) callers.offered;
  }
}
