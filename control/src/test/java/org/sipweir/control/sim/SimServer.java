package org.sipweir.control.sim;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.sipweir.control.Hint;
import org.sipweir.control.sim.Message.Method;
import org.sipweir.control.sim.Message.Response;

/**
 * A server with two workers and habits that can be changed at any time. An INVITE costs twice what
 * an ACK or BYE does, and a copy costs as much as the original.
 */
final class SimServer implements Consumer<Message> {
  private static final int WORKERS = 2;

  /** Calls per second; it serves four times as many requests of the cheap sort. */
  double capacity;

  double roundTrip = 0.0005;
  double jitter;
  double loss;
  boolean exponential;

  /** As the papers have it: every request costs the same, and an ACK nothing. */
  boolean uniform;

  boolean earlyTrying;

  /** Sends 100 only when 200 ms have passed without an answer, as RFC 3261 allows. */
  boolean timedTrying;

  double ringMin;
  double ringMax;
  int queues = 1;
  boolean optionsSkipQueue;
  boolean byesSkipQueue;
  boolean ignoresOptions;
  int optionsStatus = 200;
  boolean deaf;
  boolean dead;
  boolean closed;

  /** Answers new requests with 503 and Retry-After. */
  boolean busy;

  /** Calls in each second of the clock above which it answers 503. */
  double cap = Double.POSITIVE_INFINITY;

  Hint capHint = Hint.RETRY_AFTER;

  /** The share of calls that fail with a bare 503, for reasons of their own. */
  double failing;

  int invites;
  int probes;
  int queued;

  private final World world;
  private final List<ArrayDeque<Message>> lanes = new ArrayList<>();
  private final ArrayDeque<ArrayDeque<Message>> turns = new ArrayDeque<>();
  private int idle = WORKERS;
  private int second;
  private int callsThisSecond;

  SimServer(World world, double capacity) {
    this.world = world;
    this.capacity = capacity;
  }

  @Override
  public void accept(Message message) {
    invites += message.method() == Method.INVITE ? 1 : 0;
    probes += message.method() == Method.OPTIONS ? 1 : 0;
    if (world.random.nextDouble() >= loss) {
      world.after(roundTrip / 2, () -> arrive(message));
    }
  }

  private void arrive(Message message) {
    Method method = message.method();
    if (closed) {
      reply(message, Response.of(Response.UNREACHABLE), 0);
      return;
    }
    if (dead
        || (uniform && method == Method.ACK)
        || (deaf && message.fresh())
        || (ignoresOptions && method == Method.OPTIONS)) {
      return;
    }
    if (earlyTrying && method == Method.INVITE) {
      reply(message, Response.of(100), 0);
    } else if (timedTrying && method == Method.INVITE) {
      reply(message, Response.of(100), 0.2);
    }
    if ((busy && message.fresh()) || (method == Method.INVITE && overCap())) {
      reply(message, new Response(503, capHint, 300, null), 0);
    } else if (method == Method.OPTIONS
        ? optionsSkipQueue
        : method == Method.BYE && byesSkipQueue) {
      answer(message);
      enqueue(new Message(Method.ACK, message.dialog(), false, 0, null, response -> {}));
    } else {
      enqueue(message);
    }
  }

  private boolean overCap() {
    int now = (int) (world.now() + 0.4);
    callsThisSecond = now == second ? callsThisSecond + 1 : 1;
    second = now;
    return callsThisSecond > cap;
  }

  private void enqueue(Message message) {
    while (lanes.size() < queues) {
      lanes.add(new ArrayDeque<>());
    }
    ArrayDeque<Message> lane = lanes.get(Math.floorMod(message.dialog().id(), queues));
    if (lane.isEmpty()) {
      turns.add(lane);
    }
    lane.add(message);
    queued++;
    work();
  }

  private void work() {
    while (idle > 0 && !turns.isEmpty()) {
      ArrayDeque<Message> lane = turns.remove();
      Message message = lane.remove();
      if (!lane.isEmpty()) {
        turns.add(lane);
      }
      idle--;
      queued--;
      double mean =
          WORKERS / (4 * capacity) * (uniform || message.method() == Method.INVITE ? 2 : 1);
      double factor =
          exponential ? world.random.nextExponential() : world.random.nextDouble(0.8, 1.2);
      world.after(
          mean * factor,
          () -> {
            idle++;
            answer(message);
            work();
          });
    }
  }

  private void answer(Message message) {
    switch (message.method()) {
      case ACK -> {}
      case BYE -> reply(message, Response.of(200), 0);
      case OPTIONS -> reply(message, Response.of(optionsStatus), 0);
      case REGISTER -> reply(message, Response.of(message.fresh() ? 401 : 200), 0);
      case INVITE -> {
        double ring = ringMin + (ringMax - ringMin) * world.random.nextDouble();
        if (ring > 0) {
          reply(message, Response.of(100), 0);
        }
        reply(message, Response.of(world.random.nextDouble() < failing ? 503 : 200), ring);
      }
    }
  }

  private void reply(Message message, Response response, double delay) {
    if (!dead) {
      double trip = roundTrip / 2 + jitter * world.random.nextDouble();
      world.after(delay + trip, () -> message.reply().accept(response));
    }
  }
}
