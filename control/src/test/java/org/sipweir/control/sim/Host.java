package org.sipweir.control.sim;

import java.util.function.Consumer;
import org.sipweir.control.Hint;
import org.sipweir.control.Media;
import org.sipweir.control.sim.Message.Method;
import org.sipweir.control.sim.Message.Response;

/** What all simulated servers have: a path to them, far ends behind them, and habits. */
abstract class Host implements Consumer<Message> {
  /** The mean wait of a message that finds its virtual machine stalled. */
  private static final double STALL = 0.008;

  /** The mean time between two spells of congestion on a path that has them. */
  private static final double BETWEEN_SPELLS = 20;

  double roundTrip = 0.0005;
  double jitter;
  double loss;

  /** The share of the time for which other guests of the server's machine have its core. */
  double stolen;

  boolean earlyTrying;
  boolean ignoresOptions;

  double ringMin;
  double ringMax;

  /** Whether a callee that is ringing says so with a 180. */
  boolean sendsRinging;

  /** Far ends answer BYE and presence within this time, and one in a hundred within ten times. */
  double farEnd;

  Media media = Media.NONE;

  /**
   * Whether it is known but is sent no shallow probes, as with {@code media=server} or chan_sip.
   */
  boolean declared;

  /** Whether its port is closed. */
  boolean closed;

  boolean dead;
  int invites;
  int probes;
  int shallowProbes;

  final World world;

  Host(World world) {
    this.world = world;
  }

  @Override
  public void accept(Message message) {
    invites += message.method() == Method.INVITE ? 1 : 0;
    probes += message.method() == Method.OPTIONS ? 1 : 0;
    shallowProbes += message.method() == Method.CANCEL ? 1 : 0;
    if (world.random.nextDouble() >= loss) {
      world.after(roundTrip / 2, () -> arrive(message));
    }
  }

  abstract void arrive(Message message);

  /** From now on the path has spells of 0.3 to 30 s with up to so much more delay and jitter. */
  void congest(double most) {
    world.after(
        BETWEEN_SPELLS * world.random.nextExponential(),
        () -> {
          double delay = world.random.nextBoolean() ? most * world.random.nextDouble() : 0;
          double spread = most * world.random.nextDouble();
          double length = 0.3 * Math.pow(100, world.random.nextDouble());
          spell(delay, spread, length);
          world.after(length, () -> congest(most));
        });
  }

  /** From now on the path has this much more delay and jitter, in spells with gaps between. */
  void pulse(double delay, double spread, double length, double gap) {
    world.every(length + gap, () -> spell(delay, spread, length));
  }

  private void spell(double delay, double spread, double length) {
    roundTrip += delay;
    jitter += spread;
    world.after(
        length,
        () -> {
          roundTrip -= delay;
          jitter -= spread;
        });
  }

  double ringing() {
    return ringMin + (ringMax - ringMin) * world.random.nextDouble();
  }

  double farEndDelay() {
    return farEnd == 0
        ? 0
        : farEnd * world.random.nextDouble() * (world.random.nextInt(100) == 0 ? 10 : 1);
  }

  Response answered() {
    return new Response(200, Hint.NONE, 0, null, media);
  }

  void reply(Message message, Response response, double delay) {
    send(message, response, delay + stall());
  }

  /** For how long a request has waited for the machine to run at all. */
  double stall() {
    boolean stalled = stolen > 0 && world.random.nextDouble() < stolen;
    return stalled ? STALL * world.random.nextExponential() : 0;
  }

  void send(Message message, Response response, double delay) {
    if (!dead) {
      double trip = roundTrip / 2 + jitter * world.random.nextDouble();
      world.after(delay + trip, () -> message.reply().accept(response));
    }
  }
}
