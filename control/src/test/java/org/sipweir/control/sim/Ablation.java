package org.sipweir.control.sim;

import static java.util.Map.entry;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import java.util.stream.LongStream;
import org.sipweir.control.sim.Draw.Kind;
import org.sipweir.control.sim.Draw.Trait;
import org.sipweir.control.sim.Trial.Result;

/** Plays the first draws of one sort, for bench/run ablate to compare builds of the control on. */
public final class Ablation {
  private static final int DRAWS = 20;

  /** When a media server's change comes, and for how long it is then measured. */
  private static final int START = 30;

  private static final int SPELL = 30;

  /** Congestion comes under capacity only, so for these draws it is the harm that is printed. */
  private static final String CONGESTED = "congested paths";

  private static final Map<String, Predicate<Draw>> SORTS =
      Map.ofEntries(
          entry("proxies", draw -> draw.kind() == Kind.PROXY),
          entry(
              "ringing or far ends",
              draw -> draw.kind() == Kind.PROXY && draw.ringMax() + draw.farEnd() > 1),
          entry("many queues", draw -> has(draw, Trait.MANY_QUEUES)),
          entry(
              "many queues, early 100",
              draw -> has(draw, Trait.MANY_QUEUES) && has(draw, Trait.EARLY_TRYING)),
          entry("many queues, loss", draw -> has(draw, Trait.MANY_QUEUES) && draw.loss() > 0.04),
          entry("OPTIONS skip the queue", draw -> has(draw, Trait.QUICK_OPTIONS)),
          entry("early 100, ringing", draw -> has(draw, Trait.EARLY_TRYING) && draw.ringMax() > 1),
          entry("proxies that name themselves", Draw::namesItself),
          entry(
              "brief calls, unknown server",
              draw -> ownsItsAudio(draw) && !draw.signs() && draw.hold() < 2),
          entry("media servers", Ablation::ownsItsAudio),
          entry("long ringing", draw -> ownsItsAudio(draw) && draw.ringMin() > draw.hold() / 3),
          entry("machines that stall", draw -> ownsItsAudio(draw) && draw.stolen() > 0.1),
          entry(
              "audio at another address, unknown server",
              draw -> draw.kind() != Kind.PROXY && !ownsItsAudio(draw) && !draw.signs()),
          entry("starved signalling", draw -> draw.starves() && draw.signs()),
          entry("no answer to OPTIONS", Ablation::isTimedByItsCalls),
          entry(
              "far, no answer to OPTIONS",
              draw -> isTimedByItsCalls(draw) && draw.roundTrip() > 0.15),
          entry(CONGESTED, draw -> ownsItsAudio(draw) && draw.congestion() > 0),
          entry("calls of one length", draw -> ownsItsAudio(draw) && !draw.random()));

  /** No draw changes suddenly, so these cases do, each in a threefold overload. */
  private static final Map<String, Supplier<String>> CHANGES =
      Map.of(
          "a path that grows by 300 ms",
          Ablation::longerPath,
          "a server that doubles its speed",
          () -> mediaServer((world, server) -> world.at(START, () -> server.lines *= 2)),
          "a server that stops answering OPTIONS",
          () -> mediaServer((world, server) -> world.at(START, () -> server.ignoresOptions = true)),
          "other work takes half the CPU for 2 s in 10",
          () ->
              mediaServer(
                  (world, server) ->
                      world.at(START - 10, () -> world.every(10, () -> falter(world, server)))),
          "ringing calls, at a server that starts slow",
          Ablation::slowStart,
          "a rush at a server that gives no warning",
          Ablation::cliff,
          "a jittery path, first seen in a flood",
          () -> mediaServer((world, server) -> floodThroughJitter(server)));

  private Ablation() {}

  public static void main(String[] arguments) {
    if (CHANGES.containsKey(arguments[0])) {
      System.out.println(CHANGES.get(arguments[0]).get());
      return;
    }
    List<Draw> draws =
        LongStream.iterate(1, seed -> seed + 1)
            .mapToObj(Draw::of)
            .filter(SORTS.get(arguments[0]))
            .limit(DRAWS)
            .toList();
    List<Result> results = draws.parallelStream().map(Trial::of).toList();
    System.out.printf(
        Locale.ROOT,
        "%d hold; goodput %.2f, %s%n",
        results.stream().filter(Result::holds).count(),
        mean(results, Result::goodput),
        cost(arguments[0], results));
  }

  private static String cost(String sort, List<Result> results) {
    if (sort.equals(CONGESTED)) {
      return String.format(Locale.ROOT, "harm %.1f%%", 100 * mean(results, Result::harm));
    }
    return results.get(0).draw().kind() == Kind.PROXY
        ? String.format(Locale.ROOT, "p99 %.2f s", mean(results, Result::setup))
        : String.format(Locale.ROOT, "voice %.3f", mean(results, Result::voice));
  }

  private static String longerPath() {
    var world = new World();
    var server = new SimServer(world, 235);
    var callers = new Callers(world, new SimProxy(world).to(server)).offer(3 * 235, 0, 40);
    world.at(5, () -> server.roundTrip = 0.3);
    world.runUntil(40);
    return String.format(Locale.ROOT, "goodput %.2f", callers.goodput(15, 40) / 235);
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
    return String.format(Locale.ROOT, "goodput %.2f, voice %.3f", goodput, 1 - silence);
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
    return String.format(Locale.ROOT, "goodput %.2f, voice %.3f", goodput, 1 - silence);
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
    server.ignoresOptions = true;
  }

  private static boolean ownsItsAudio(Draw draw) {
    return draw.kind() != Kind.PROXY && !has(draw, Trait.OTHER_MEDIA_ADDRESS);
  }

  private static boolean isTimedByItsCalls(Draw draw) {
    return ownsItsAudio(draw) && has(draw, Trait.NO_OPTIONS);
  }

  private static boolean has(Draw draw, Trait trait) {
    return draw.traits().contains(trait);
  }

  private static double mean(List<Result> results, ToDoubleFunction<Result> figure) {
    return results.stream().mapToDouble(figure).filter(Double::isFinite).average().orElseThrow();
  }
}
