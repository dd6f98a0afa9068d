package org.sipweir.control.sim;

import java.util.EnumSet;
import java.util.Locale;
import java.util.Set;
import java.util.SplittableRandom;
import org.sipweir.control.Media;

/**
 * A server, a path and traffic, all drawn at random from one seed.
 *
 * @param size a proxy's calls per second, or the calls whose audio fills a media server
 * @param background the share of the server that registrations and presence use
 * @param calm a load under capacity, and {@code overload} one above it
 * @param warm whether the overload comes after a calm spell, and not from a cold start
 * @param wanders whether a media server's speed changes all the time, as on a virtual machine
 * @param stolen the share of the time for which that machine is stalled
 * @param ringingLoad from that of a silent ringing call on Asterisk to that of a ringback tone
 * @param namesItself whether a proxy passes for a media server, as one with a relay beside it does
 * @param optionsWork what an OPTIONS costs such a one, beside a BYE
 * @param congestion the most that spells of it add to the path's delay, and to its jitter
 * @param signs whether a media server's SDP has the name of its product, as it has unless changed
 * @param starves whether its signalling gets little more than what audio leaves, as Asterisk's does
 * @param lookUp the mean time for which each of a media server's requests waits for a database
 */
record Draw(
    long seed,
    Kind kind,
    double size,
    double hold,
    boolean random,
    double roundTrip,
    double jitter,
    double loss,
    double ringMin,
    double ringMax,
    double farEnd,
    double background,
    Set<Trait> traits,
    int loops,
    double calm,
    double overload,
    boolean warm,
    boolean wanders,
    double stolen,
    double ringingLoad,
    boolean namesItself,
    double optionsWork,
    double congestion,
    boolean signs,
    boolean starves,
    double lookUp,
    SimServer.StrayCancel strayCancel) {

  enum Kind {
    PROXY,
    ASTERISK,
    FREESWITCH
  }

  /** Each is drawn by itself. Those after the first three apply to proxies only. */
  enum Trait {
    SENDS_RINGING(0.5),
    NO_OPTIONS(0.15),
    OTHER_MEDIA_ADDRESS(0.15),
    EARLY_TRYING(0.3),
    TIMED_TRYING(0.1),
    QUICK_OPTIONS(0.15),
    QUICK_BYES(0.1),
    MANY_QUEUES(0.15),
    UNEVEN_SERVICE(0.3);

    private final double chance;

    Trait(double chance) {
      this.chance = chance;
    }
  }

  static Draw of(long seed) {
    var dice = new SplittableRandom(seed);
    Kind kind = dice.nextBoolean() ? Kind.PROXY : Kind.values()[1 + dice.nextInt(2)];
    var traits = EnumSet.noneOf(Trait.class);
    for (Trait trait : Trait.values()) {
      if (dice.nextDouble() < trait.chance && (kind == Kind.PROXY || trait.ordinal() < 3)) {
        traits.add(trait);
      }
    }
    double ringMax = sometimes(dice, 0.6, 0.5, 10);
    return new Draw(
        seed,
        kind,
        kind == Kind.PROXY ? between(dice, 5, 1000) : between(dice, 40, 1000),
        between(dice, 1, 180),
        dice.nextBoolean(),
        0.0005 + sometimes(dice, 0.4, 0.002, 0.3),
        sometimes(dice, 0.3, 0.001, 0.05),
        sometimes(dice, 0.2, 0.005, 0.1),
        ringMax * (dice.nextInt(4) == 0 ? 1 : 0.2),
        ringMax,
        sometimes(dice, 0.5, 0.05, 2),
        sometimes(dice, 0.4, 0.02, 0.2),
        traits,
        dice.nextInt(4) == 0 ? 4 : 1,
        dice.nextDouble(0.3, 0.7),
        between(dice, 2, 10),
        dice.nextBoolean(),
        kind != Kind.PROXY && dice.nextBoolean(),
        sometimes(dice, 0.2, 0.02, 0.3),
        between(dice, 0.03, 1),
        dice.nextDouble() < 0.15
            && kind == Kind.PROXY
            && !traits.contains(Trait.OTHER_MEDIA_ADDRESS),
        between(dice, 0.02, 1),
        sometimes(dice, 0.25, 0.01, 0.3),
        dice.nextDouble() < 0.8 && kind != Kind.PROXY,
        dice.nextBoolean() && kind == Kind.ASTERISK,
        sometimes(dice, kind == Kind.PROXY ? 0 : 0.15, 0.001, 0.02),
        SimServer.StrayCancel.values()[dice.nextInt(3)]);
  }

  Host server(World world) {
    Host host;
    if (kind == Kind.PROXY) {
      var server = new SimServer(world, size);
      server.earlyTrying = traits.contains(Trait.EARLY_TRYING);
      server.timedTrying = traits.contains(Trait.TIMED_TRYING);
      server.optionsSkipQueue = traits.contains(Trait.QUICK_OPTIONS);
      server.byesSkipQueue = traits.contains(Trait.QUICK_BYES);
      server.queues = traits.contains(Trait.MANY_QUEUES) ? 31 : 1;
      server.exponential = traits.contains(Trait.UNEVEN_SERVICE);
      server.strayCancel = strayCancel;
      if (namesItself) {
        server.media = Media.SERVER;
        server.optionsWork = optionsWork;
      }
      host = server;
    } else {
      var server = new MediaServer(world, size);
      server.earlyTrying = kind == Kind.FREESWITCH;
      server.callWork = callWork();
      server.ringingLoad = ringingLoad;
      server.signs = signs;
      server.starves = starves;
      server.lookUp = lookUp;
      host = server;
    }
    host.media = traits.contains(Trait.OTHER_MEDIA_ADDRESS) ? Media.ELSEWHERE : host.media;
    host.roundTrip = roundTrip;
    host.jitter = jitter;
    host.loss = loss;
    host.stolen = stolen;
    host.ringMin = ringMin;
    host.ringMax = ringMax;
    host.farEnd = farEnd;
    host.sendsRinging = traits.contains(Trait.SENDS_RINGING);
    host.ignoresOptions = traits.contains(Trait.NO_OPTIONS);
    return host;
  }

  /** The calls per second that would keep the server just fully busy. */
  double saturation() {
    double work =
        kind == Kind.PROXY ? 1 : callWork() + hold + ringingLoad * (ringMin + ringMax) / 2;
    return (1 - background) * size / work;
  }

  /** Requests of background traffic per second. */
  double backgroundRate() {
    return background * size * (kind == Kind.PROXY ? 4 : 2);
  }

  @Override
  public String toString() {
    return String.format(
        Locale.ROOT,
        "%d: %s %.0f%s, hold %.0f%s, path %.0f+%.0f ms loss %.2f, spells %.0f ms, stolen %.2f, ring %.1f-%.1f at %.2f,"
            + " far end %.2f, background %.2f, %s, %d loops, load %.2f and %.1f %s",
        seed,
        kind,
        size,
        namesItself
            ? String.format(
                Locale.ROOT, " naming itself, OPTIONS %.2f, CANCEL %s", optionsWork, strayCancel)
            : (wanders ? " wandering" : "")
                + (starves ? " starving" : "")
                + (signs ? " signing" : "")
                + (lookUp > 0 ? String.format(Locale.ROOT, " database %.0f ms", 1e3 * lookUp) : ""),
        hold,
        random ? " random" : "",
        1e3 * roundTrip,
        1e3 * jitter,
        loss,
        1e3 * congestion,
        stolen,
        ringMin,
        ringMax,
        ringingLoad,
        farEnd,
        background,
        traits,
        loops,
        calm,
        overload,
        warm ? "warm" : "cold");
  }

  private double callWork() {
    return kind == Kind.FREESWITCH ? 1.2 : 0.75;
  }

  private static double sometimes(SplittableRandom dice, double chance, double from, double to) {
    return dice.nextDouble() < chance ? between(dice, from, to) : 0;
  }

  /** Uniform on a logarithmic scale. */
  private static double between(SplittableRandom dice, double from, double to) {
    return from * Math.pow(to / from, dice.nextDouble());
  }
}
