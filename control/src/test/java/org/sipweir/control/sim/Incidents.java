package org.sipweir.control.sim;

import static java.util.Map.entry;

import java.util.Locale;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.LongToDoubleFunction;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import org.sipweir.control.Media;
import org.sipweir.control.sim.Message.Method;

/** The cases of {@link Ablation} that the random draws have seldom or never, with their figures. */
final class Incidents {
  static final Map<String, Supplier<String>> ALL =
      Map.ofEntries(
          entry("a path that grows by 300 ms", Incidents::longerPath),
          entry("400 calls/s in many queues, early 100", Incidents::hiddenQueues),
          entry("many queues, 1.1 to 1.5 times", Incidents::slightOverload),
          entry(
              "calls of 3 minutes build up",
              () -> meanVoice(seed -> firstLongCalls(seed, 200, 2.5, true))),
          entry("a stall while long calls build up", () -> meanHarm(FalseAlarms::stall)),
          entry("a slow proxy behind a jittery path", () -> meanHarm(FalseAlarms::jitteryProxy)),
          entry("a slow proxy whose calls ring", () -> meanHarm(FalseAlarms::slowProxy)),
          entry("a database behind a jittery path", () -> meanHarm(FalseAlarms::database)),
          entry("other work starves it for 14 s", Incidents::spellOfStarvation),
          entry("a proxy of 20 calls/s that names itself", Incidents::slowProxy),
          entry(
              "a server that doubles its speed",
              () ->
                  mediaServer(
                      (world, server) -> world.at(Incidents.START, () -> server.lines *= 2))),
          entry(
              "a server that stops answering OPTIONS",
              () ->
                  mediaServer(
                      (world, server) ->
                          world.at(Incidents.START, () -> server.ignoresOptions = true))),
          entry(
              "other work takes half the CPU for 2 s in 10",
              () ->
                  mediaServer(
                      (world, server) ->
                          world.at(
                              Incidents.START - 10,
                              () -> world.every(10, () -> falter(world, server))))),
          entry(
              "a jittery path, first seen in a flood",
              () -> mediaServer((world, server) -> floodThroughJitter(server))),
          entry("congestion, no answer to OPTIONS", Incidents::congestedAndDeaf),
          entry("jitter for 1 s in 5, at half load", () -> pulsingJitter(true)),
          entry("jitter for 1 s in 5, no shallow probes", () -> pulsingJitter(false)),
          entry("overload, and 50 ms more for 3 s in 5", () -> pulsingOverload()),
          entry("a server that is overloaded already", () -> meanVoice(Incidents::joinedVoice)),
          entry("half an hour of congestion, no shallow probes", Incidents::lastingCongestion),
          entry("a machine that stalls, no shallow probes", () -> mediaServer(Incidents::stall)),
          entry(
              "100 to 300 ms more for 3 s in 6, at 0.6 load", () -> meanHarm(FalseAlarms::jitter)),
          entry("half the CPU lost, at 0.6 load", Incidents::slowdown),
          entry("ringing calls, at a server that starts slow", Incidents::slowStart),
          entry("ringing calls that are challenged", Incidents::challenged),
          entry("a flood that rings with no 180", Incidents::silentFlood),
          entry("a rush at a server that gives no warning", Incidents::cliff),
          entry("ringing calls starve it", Incidents::comebacks),
          entry("the next 3 minutes", Incidents::afterStarvation),
          entry("the next quarter of an hour", Incidents::longAfterStarvation),
          entry("a second flood, 15 minutes later", Incidents::secondFlood),
          entry("jitter for 3 s in 7, with no shallow probes", Incidents::recurringJitter),
          entry("registrations at twice the capacity, beside calls", Incidents::storm));

  private static final int DRAWS = 20;

  /** When a media server's change comes, and for how long it is then measured. */
  private static final int START = 30;

  private static final int SPELL = 30;

  private Incidents() {}

  private static String longerPath() {
    var world = new World();
    var server = new SimServer(world, 235);
    var callers = new Callers(world, new SimProxy(world).to(server)).offer(3 * 235, 0, 40);
    world.at(5, () -> server.roundTrip = 0.3);
    world.runUntil(40);
    return text("goodput %.2f", callers.goodput(15, 40) / 235);
  }

  /** Goodput here is of the rate that would just fill the server as it ends up. */
  private static String mediaServer(BiConsumer<World, MediaServer> change) {
    double goodput = 0;
    double silence = 0;
    for (int seed = 1; seed <= DRAWS; seed++) {
      var world = new World(seed);
      var server = new MediaServer(world, 200);
      var callers = new Callers(world, new SimProxy(world).to(server));
      callers.hold = 5;
      double work = callers.hold + server.callWork;
      change.accept(world, server);
      callers.offer(3 * server.lines / work, 0, START + SPELL);
      world.runUntil(START);
      silence -= server.silence() / SPELL / DRAWS;
      world.runUntil(START + SPELL);
      silence += server.silence() / SPELL / DRAWS;
      goodput += callers.goodput(START, START + SPELL) * work / server.lines / DRAWS;
    }
    return text("goodput %.2f, voice %.3f", goodput, 1 - silence);
  }

  /** The rush sets a first limit at about a quarter of what the server then carries. */
  private static String slowStart() {
    double goodput = 0;
    double silence = 0;
    for (int seed = 1; seed <= DRAWS; seed++) {
      var world = new World(seed);
      var server = new MediaServer(world, 40);
      var callers = new Callers(world, new SimProxy(world).to(server));
      server.callWork = 2.2;
      server.ringingLoad = 0.05;
      server.sendsRinging = true;
      server.ringMin = server.ringMax = callers.ringing = 3;
      double full = 320 / (server.callWork + callers.hold + 3 * server.ringingLoad);
      world.at(2.5, () -> server.lines = 320);
      callers.offer(full, 0, 2.5).offer(3 * full, 2.5, 40);
      world.runUntil(20);
      silence -= server.silence() / 20 / DRAWS;
      world.runUntil(40);
      silence += server.silence() / 20 / DRAWS;
      goodput += callers.goodput(20, 40) / full / DRAWS;
    }
    return text("goodput %.2f, voice %.3f", goodput, 1 - silence);
  }

  private static String cliff() {
    var world = new World();
    var server = new MediaServer(world, 600);
    var proxy = new SimProxy(world).to(server);
    server.callWork = 0.1;
    new Callers(world, proxy).offer(250, 0, 8).hold = 10;
    world.runUntil(8);
    return proxy.backend(0).calls().count() + " calls on 600 lines";
  }

  private static void falter(World world, MediaServer server) {
    server.addThreads(server.lines / 2);
    world.after(2, () -> server.addThreads(-server.lines / 2));
  }

  /** With no probes to go ahead of the calls, the path is measured under load. */
  private static void floodThroughJitter(MediaServer server) {
    server.lines = 1000;
    server.jitter = 0.045;
    server.signs = server.ignoresOptions = true;
  }

  private static String hiddenQueues() {
    var scene = new Scene(400);
    Habit.give(scene.server, "EARLY+MANY_QUEUES");
    scene.run(3 * 400, 30);
    return text("goodput %.2f", scene.callers.goodput(10, 30) / 400);
  }

  private static String slightOverload() {
    double longest = 0;
    for (int seed = 1; seed <= DRAWS; seed++) {
      var world = new World(seed);
      var server = new SimServer(world, 40);
      var proxy = new SimProxy(world).to(server);
      server.queues = 31;
      server.exponential = true;
      Method method = seed % 2 == 0 ? Method.REGISTER : Method.MESSAGE;
      double rate = (1 + 0.4 * seed / DRAWS) * server.capacity * (seed % 2 == 0 ? 2 : 4);
      new Callers(world, proxy).offer(0.1 * server.capacity, 0, 50);
      world.at(10, () -> new Background(world, proxy).offer(method, rate, 50));
      for (int second = 10; second <= 50; second++) {
        world.runUntil(second);
        longest = Math.max(longest, server.queued / (4 * server.capacity));
      }
    }
    return text("longest queue %.1f s", longest);
  }

  private static String slowProxy() {
    double goodput = 0;
    for (int seed = 1; seed <= DRAWS; seed++) {
      var world = new World(seed);
      var server = new SimServer(world, 20);
      var callers = new Callers(world, new SimProxy(world).to(server));
      server.media = Media.SERVER;
      callers.poisson = true;
      callers.offer(3 * server.capacity, 0, 30);
      world.runUntil(30);
      goodput += callers.goodput(10, 30) / server.capacity / DRAWS;
    }
    return text("goodput %.2f", goodput);
  }

  private static String congestedAndDeaf() {
    var stage = new Stage(3000, 180);
    stage.server.signs = stage.server.ignoresOptions = true;
    stage.world.at(20, () -> stage.server.jitter = 0.06);
    stage.world.at(28, () -> stage.server.jitter = 0);
    stage.play(0.6, 0, 150);
    return harm(stage.callers);
  }

  private static String pulsingJitter(boolean paired) {
    var stage = new Stage(100, 20);
    stage.server.declared = !paired;
    stage.server.signs = stage.callers.poisson = stage.callers.randomHold = true;
    stage.server.pulse(0, 0.1, 1, 4);
    stage.play(0.5, 0, 1800);
    return harm(stage.callers);
  }

  /** The share refused at half load, once the spells have had eight lengths of a call to show. */
  private static String recurringJitter() {
    double refused = 0;
    for (int seed = 1; seed <= DRAWS; seed++) {
      var stage = new Stage(new World(seed), 100, 20);
      stage.server.signs = stage.server.declared = true;
      stage.callers.poisson = stage.callers.randomHold = true;
      stage.server.pulse(0, 0.1, 3, 4);
      stage.callers.offer(0.5 * stage.full(), 0, 240);
      stage.world.runUntil(160);
      int before = stage.callers.refused;
      stage.world.runUntil(240);
      refused += (stage.callers.refused - before) / (40 * stage.full()) / DRAWS;
    }
    return text("harm %.0f%%", 100 * refused);
  }

  private static void stall(World world, MediaServer server) {
    server.signs = server.declared = true;
    server.stolen = 0.3;
  }

  private static String lastingCongestion() {
    double refused = 0;
    for (int seed = 1; seed <= DRAWS; seed++) {
      refused += congested(seed) / DRAWS;
    }
    return text("harm %.1f%%", 100 * refused);
  }

  /** The share of the calls that is refused at half load, in the second quarter of an hour. */
  static double congested(long seed) {
    var world = new World(seed);
    var server = new MediaServer(world, 1000);
    var callers = new Callers(world, new SimProxy(world).to(server));
    server.signs = server.declared = callers.poisson = callers.randomHold = true;
    callers.hold = 180;
    double rate = 0.5 * (server.lines / (callers.hold + server.callWork));
    server.congest(0.2);
    callers.offer(rate, 0, 1800);
    world.runUntil(900);
    int before = callers.refused;
    world.runUntil(1800);
    return (callers.refused - before) / (900 * rate);
  }

  private static String meanHarm(LongToDoubleFunction refused) {
    var shares = LongStream.rangeClosed(1, DRAWS).mapToDouble(refused);
    return text("harm %.1f%%", 100 * shares.average().orElseThrow());
  }

  private static String slowdown() {
    var stage = new Stage(200, 10);
    stage.server.signs = true;
    stage.world.at(100, () -> stage.server.addThreads(100));
    return stage.play(0.6, 130, 190);
  }

  private static String meanVoice(LongToDoubleFunction voice) {
    var voices = LongStream.rangeClosed(1, DRAWS).mapToDouble(voice);
    return text("voice %.3f", voices.average().orElseThrow());
  }

  /** The voice from a cold start until just before the first call ends. */
  static double firstLongCalls(long seed, int lines, double rate, boolean known) {
    var world = new World(seed);
    var server = new MediaServer(world, lines);
    server.signs = known;
    new Callers(world, new SimProxy(world).to(server)).offer(rate, 0, 170).hold = 180;
    world.runUntil(170);
    return 1 - server.silence() / 170;
  }

  /** A third too many calls are up when the proxy starts, and as they end it gets their like. */
  static double joinedVoice(long seed) {
    var world = new World(seed);
    var server = new MediaServer(world, 100);
    var callers = new Callers(world, new SimProxy(world).to(server));
    server.signs = true;
    callers.hold = 10;
    server.addThreads(120);
    for (int step = 1; step <= 20; step++) {
      world.at(step * callers.hold / 20, () -> server.addThreads(-6));
    }
    callers.offer(12, 0, 90);
    world.runUntil(40);
    double before = server.silence();
    world.runUntil(90);
    return 1 - (server.silence() - before) / 50;
  }

  private static String pulsingOverload() {
    var stage = new Stage(200, 10);
    stage.server.signs = stage.callers.poisson = stage.callers.randomHold = true;
    stage.server.pulse(0.05, 0, 3, 2);
    return stage.play(3, 60, 1200);
  }

  private static String harm(Callers callers) {
    return text("harm %.0f%%", 100.0 * callers.refused / callers.offered);
  }

  private static String challenged() {
    var stage = new Stage(250, 1).ringing(3);
    stage.server.callWork = 2.2;
    stage.server.signs = stage.server.challenges = true;
    return stage.play(4, 30, 60);
  }

  private static String silentFlood() {
    var stage = new Stage(60, 1).ringing(3);
    stage.server.callWork = 3;
    stage.server.sendsRinging = false;
    return stage.play(10, 0, 20);
  }

  private static String afterStarvation() {
    return new Stage(620, 10).ringing(3).starving().play(3, 120, 300);
  }

  private static String longAfterStarvation() {
    var stage = new Stage(620, 10).ringing(3).starving();
    stage.server.endsSlowly = true;
    return stage.play(3, 300, 1200);
  }

  private static String secondFlood() {
    var stage = new Stage(620, 10).ringing(3).starving();
    double full = stage.full();
    stage.callers.offer(2 * full, 0, 20).offer(0.7 * full, 20, 900).offer(3 * full, 900, 960);
    return text("voice %.3f", stage.server.voice(900, 960));
  }

  /**
   * How a server comes back from a flood of ringing calls, and how it does for 90 s after that.
   *
   * @param otherRequests the probes and copies that it was sent meanwhile, for each call
   */
  record Comeback(double seconds, double otherRequests, double goodput, double voice) {}

  static Comeback comeback(long seed) {
    var stage = new Stage(new World(seed), 620, 10).ringing(3).starving();
    stage.server.endsSlowly = true;
    stage.callers.offer(3 * stage.full(), 0, 400);
    double back = 20;
    do {
      stage.world.runUntil(++back);
    } while (stage.proxy.backend(0).calls().schedulingDelaySeconds() > 0.01 && back < 300);
    double others = stage.server.probes + stage.proxy.backend(0).resendsSent();
    double each = others / stage.callers.ended;
    double voice = stage.server.voice(back, back + 90);
    return new Comeback(back, each, stage.callers.goodput(back, back + 90) / stage.full(), voice);
  }

  private static String comebacks() {
    var seconds = LongStream.rangeClosed(1, DRAWS).mapToDouble(seed -> comeback(seed).seconds());
    return text("back after %.0f s", seconds.average().orElseThrow());
  }

  private static String spellOfStarvation() {
    var stage = new Stage(620, 30);
    stage.server.signs = stage.server.starves = true;
    stage.world.at(100, () -> stage.server.addThreads(300));
    stage.world.at(114, () -> stage.server.addThreads(-300));
    return stage.play(10, 120, 150);
  }

  private static String storm() {
    var stage = new Stage(100, 10);
    stage.server.signs = true;
    stage.world.at(
        20, () -> new Background(stage.world, stage.proxy).offer(Method.REGISTER, 4000, 50));
    return stage.play(0.4, 20, 50);
  }

  @SuppressWarnings("AnnotateFormatMethod") // the annotation would be a dependency
  private static String text(String format, Object... values) {
    return String.format(Locale.ROOT, format, values);
  }

  /** One media server and its callers. */
  private static final class Stage {
    final World world;
    final MediaServer server;
    final SimProxy proxy;
    final Callers callers;

    Stage(double lines, double hold) {
      this(new World(), lines, hold);
    }

    Stage(World world, double lines, double hold) {
      this.world = world;
      server = new MediaServer(world, lines);
      proxy = new SimProxy(world).to(server);
      callers = new Callers(world, proxy);
      callers.hold = hold;
    }

    Stage ringing(double seconds) {
      server.ringMin = server.ringMax = callers.ringing = seconds;
      server.ringingLoad = 0.05;
      server.sendsRinging = true;
      return this;
    }

    Stage starving() {
      server.signs = server.starves = true;
      server.audioLag = 0.5;
      return this;
    }

    /** Offers a multiple of what just fills the server, and gives the figures of a spell. */
    String play(double load, double begin, double end) {
      double full = full();
      callers.offer(load * full, 0, end);
      double voice = server.voice(begin, end);
      return text(
          "goodput %.2f, voice %.3f",
          callers.goodput(begin, end) / full / Math.min(1, load), voice);
    }

    /** The calls a second that just fill the server. */
    double full() {
      return server.lines / (callers.hold + server.callWork);
    }
  }
}
