package org.sipweir.control.sim;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.sipweir.control.Hint;
import org.sipweir.control.Media;
import org.sipweir.control.sim.Message.Dialog;
import org.sipweir.control.sim.Message.Method;
import org.sipweir.control.sim.Message.Response;

/**
 * A server with two workers and habits that can be changed at any time. An INVITE costs twice what
 * an ACK or BYE does, and a copy costs as much as the original.
 */
final class SimServer extends Host {
  /** What becomes of a CANCEL that matches nothing. It costs as much as an OPTIONS in any case. */
  enum StrayCancel {
    ANSWERED_IN_TURN,
    ANSWERED_AT_ONCE,
    DROPPED
  }

  private static final int WORKERS = 2;

  /** Calls per second; it serves four times as many requests of the cheap sort. */
  double capacity;

  boolean exponential;

  /** As the papers have it: every request costs the same, and an ACK nothing. */
  boolean uniform;

  /** Sends 100 only when 200 ms have passed without an answer, as RFC 3261 allows. */
  boolean timedTrying;

  /** The work of an OPTIONS beside that of a BYE. It is less where only calls ask a database. */
  double optionsWork = 1;

  int queues = 1;
  boolean optionsSkipQueue;
  boolean byesSkipQueue;
  StrayCancel strayCancel = StrayCancel.ANSWERED_IN_TURN;
  int optionsStatus = 200;
  boolean deaf;

  /** Answers new requests with 503 and Retry-After. */
  boolean busy;

  /** Calls in each second of the clock above which it answers 503. */
  double cap = Double.POSITIVE_INFINITY;

  Hint capHint = Hint.RETRY_AFTER;

  /** The share of calls that fail with a bare 503, for reasons of their own. */
  double failing;

  int queued;

  private final Set<Dialog> relayed = new HashSet<>();
  private final List<ArrayDeque<Message>> lanes = new ArrayList<>();
  private final ArrayDeque<ArrayDeque<Message>> turns = new ArrayDeque<>();
  private int idle = WORKERS;
  private int second;
  private int callsThisSecond;

  SimServer(World world, double capacity) {
    super(world);
    this.capacity = capacity;
  }

  @Override
  void arrive(Message message) {
    Method method = message.method();
    if (closed) {
      reply(message, Response.of(Response.UNREACHABLE), 0);
      return;
    }
    // The transaction layer absorbs a copy of what is with a far end.
    if (dead
        || relayed.contains(message.dialog())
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
      reply(message, new Response(503, capHint, 300, null, Media.NONE), 0);
    } else if (skipsQueue(method)) {
      answer(message);
      Method like = method == Method.CANCEL ? method : Method.ACK;
      enqueue(new Message(like, message.dialog(), false, 0, null, response -> {}));
    } else {
      enqueue(message);
    }
  }

  private boolean skipsQueue(Method method) {
    return switch (method) {
      case OPTIONS -> optionsSkipQueue;
      case CANCEL -> optionsSkipQueue || strayCancel == StrayCancel.ANSWERED_AT_ONCE;
      case BYE -> byesSkipQueue;
      default -> false;
    };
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
      double mean = WORKERS / (4 * capacity) * workOf(message.method());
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

  private double workOf(Method method) {
    boolean probe = method == Method.OPTIONS || method == Method.CANCEL;
    return uniform || method == Method.INVITE ? 2 : probe ? optionsWork : 1;
  }

  private void answer(Message message) {
    switch (message.method()) {
      case ACK -> {}
      case CANCEL -> {
        if (strayCancel != StrayCancel.DROPPED) {
          reply(message, Response.of(481), 0);
        }
      }
      case BYE, MESSAGE -> {
        if (farEnd > 0) {
          relayed.add(message.dialog());
        }
        reply(message, Response.of(200), farEndDelay());
      }
      case OPTIONS -> reply(message, Response.of(optionsStatus), 0);
      case REGISTER -> reply(message, Response.of(message.fresh() ? 401 : 200), 0);
      case INVITE -> {
        double ring = ringing();
        if (ring > 0) {
          reply(message, Response.of(100), 0);
        }
        if (ring > 0 && sendsRinging) {
          reply(message, Response.of(180), 0.2 * ring * world.random.nextDouble());
        }
        reply(message, world.random.nextDouble() < failing ? Response.of(503) : answered(), ring);
      }
    }
  }
}
