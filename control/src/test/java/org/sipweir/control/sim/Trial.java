package org.sipweir.control.sim;

import java.util.Locale;
import org.sipweir.control.AdmissionPolicy;
import org.sipweir.control.ControlSettings;
import org.sipweir.control.sim.Message.Method;

/**
 * Plays one {@link Draw} under and above its capacity, and measures the same things of every one.
 */
final class Trial {
  /**
   * The figures of one draw.
   *
   * @param harm the share of calls refused under capacity, from a cold start
   * @param goodput useful work in overload, as a share of the capacity or the clean rate
   * @param voice the share of the overload in which a listener had audio
   * @param setup the 99th percentile of the set-up time in overload, less path and ringing
   * @param relapse the share of calls refused once the overload is over
   * @param stranded answered calls that never ended, and calls that are still being counted
   */
  record Result(
      Draw draw,
      double harm,
      double goodput,
      double voice,
      double setup,
      double relapse,
      int stranded) {

    boolean harmless() {
      return harm <= 0.005;
    }

    boolean productive() {
      return goodput >= 0.9;
    }

    boolean audible() {
      return voice >= GOOD_VOICE;
    }

    boolean recovers() {
      return relapse <= 0.005 && stranded == 0;
    }

    boolean holds() {
      return harmless() && productive() && audible() && recovers();
    }

    @Override
    public String toString() {
      return String.format(
          Locale.ROOT,
          "harm %.3f goodput %.2f voice %.3f p99 %.2f relapse %.3f stranded %d | %s",
          harm,
          goodput,
          voice,
          setup,
          relapse,
          stranded,
          draw);
    }
  }

  private static final double GOOD_VOICE = 0.98;

  /** Each measured spell has at least so many calls, so that 0.5% is more than one. */
  private static final int LEAST_CALLS = 500;

  private final Draw draw;
  private final World world;
  private final Host server;
  private final SimProxy proxy;
  private final Callers callers;
  private final Background background;

  private Trial(Draw draw, ControlSettings settings, boolean traced) {
    this.draw = draw;
    world = new World(draw.seed());
    server = draw.server(world);
    proxy = new SimProxy(world, settings, draw.loops()).to(server);
    callers = new Callers(world, proxy);
    callers.hold = draw.hold();
    callers.poisson = draw.random();
    callers.randomHold = draw.random();
    callers.ringing = draw.ringMax();
    background = new Background(world, proxy);
    if (traced) {
      Scene.trace(world, proxy, server, callers);
    }
  }

  static Result of(Draw draw) {
    return of(draw, ControlSettings.defaults());
  }

  static Result of(Draw draw, ControlSettings settings) {
    return of(draw, settings, capacity(draw));
  }

  /** The calls a second that loads and goodput are measured against. */
  static double capacity(Draw draw) {
    return draw.kind() == Draw.Kind.PROXY ? draw.saturation() : cleanRate(draw);
  }

  static Result of(Draw draw, ControlSettings settings, double capacity) {
    String traced = System.getProperty("sim.trace", "");
    double harm = new Trial(draw, settings, traced.equals("calm")).calm(draw.calm() * capacity);
    return new Trial(draw, settings, traced.equals("true")).overload(capacity, harm);
  }

  /** As the benchmarks define it: the highest rate taken in full, with good voice, unprotected. */
  private static double cleanRate(Draw draw) {
    var off = ControlSettings.builder().admission(AdmissionPolicy.OFF).build();
    double low = 0.4 * draw.saturation();
    double high = 1.1 * draw.saturation();
    while (high > 1.04 * low) {
      double rate = Math.sqrt(low * high);
      var trial = new Trial(draw, off, false);
      double begin = trial.settling();
      double end = begin + trial.spell(rate);
      trial.wander();
      trial.offer(rate, end);
      if (trial.voice(begin, end) >= GOOD_VOICE) {
        low = rate;
      } else {
        high = rate;
      }
    }
    return low;
  }

  private double calm(double rate) {
    double end = settling() + spell(rate);
    wander();
    if (draw.congestion() > 0) {
      server.congest(draw.congestion());
    }
    offer(rate, end);
    world.runUntil(end + 5);
    return callers.refused / (double) callers.offered;
  }

  private Result overload(double capacity, double harm) {
    double calm = draw.calm() * capacity;
    if (draw.warm()) {
      offer(calm, settling());
      world.runUntil(settling());
    }
    double begin = world.now() + settling();
    double end = begin + spell(capacity);
    wander();
    offer(draw.overload() * capacity, end);
    world.runUntil(begin);
    int others = -callers.ended - background.served;
    double voice = voice(begin, end);
    others += callers.ended + background.served;
    double calls = callers.goodput(begin, end);
    // At a proxy an INVITE and its ACK are three units of work, and any other request is one.
    double goodput =
        draw.kind() == Draw.Kind.PROXY
            ? (3 * calls + others / (end - begin)) / (4 * draw.size())
            : calls / capacity;
    double setup = callers.setupP99(begin, end) - draw.roundTrip() - draw.ringMax();

    double recovered = end + settling();
    double last = recovered + spell(calm);
    offer(calm, last);
    world.runUntil(recovered);
    int offered = callers.offered;
    int refused = callers.refused;
    world.runUntil(last);
    double relapse = (callers.refused - refused) / (double) (callers.offered - offered);

    double deadline = last + Callers.LONGEST_HOLD * draw.hold() + 60;
    while (world.now() < deadline && proxy.backend(0).calls().count() > 0) {
      world.runUntil(world.now() + 5);
    }
    world.runUntil(world.now() + 1);
    int stranded = callers.answered() - callers.ended + proxy.backend(0).calls().count();
    return new Result(draw, harm, goodput, voice, setup, relapse, stranded);
  }

  /** From now on, so that the overload meets the same speeds as the search for the clean rate. */
  private void wander() {
    if (draw.wanders() && server instanceof MediaServer media) {
      media.wander();
    }
  }

  private void offer(double rate, double end) {
    callers.offer(rate, world.now(), end);
    if (draw.background() > 0) {
      background.offer(Method.REGISTER, draw.backgroundRate() / 4, end);
      background.offer(Method.MESSAGE, draw.backgroundRate() / 2, end);
    }
  }

  private double voice(double begin, double end) {
    world.runUntil(begin);
    double before = server instanceof MediaServer media ? media.silence() : 0;
    world.runUntil(end);
    return server instanceof MediaServer media ? 1 - (media.silence() - before) / (end - begin) : 1;
  }

  /** The time in which a change of load takes effect: on a media server, calls must turn over. */
  private double settling() {
    return 10 + 2 * draw.ringMax() + (draw.kind() == Draw.Kind.PROXY ? 0 : 2 * draw.hold());
  }

  private double spell(double rate) {
    return Math.max(settling(), LEAST_CALLS / rate);
  }
}
