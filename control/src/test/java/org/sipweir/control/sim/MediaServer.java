package org.sipweir.control.sim;

import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Random;
import java.util.Set;
import org.sipweir.control.Hint;
import org.sipweir.control.Media;
import org.sipweir.control.sim.Message.Dialog;
import org.sipweir.control.sim.Message.Method;
import org.sipweir.control.sim.Message.Response;

/**
 * A server that gives each call a thread, as Asterisk and FreeSWITCH do. All threads share one CPU
 * max-min fairly: a call's audio wants a fixed part of it, and a message wants all that it can get
 * until its work is done. MediaTest holds the constants against the real servers.
 */
final class MediaServer extends Host {
  /** Work is in seconds of one call's audio. This is that of an OPTIONS, or of any copy. */
  private static final double SMALL_WORK = 0.025;

  /** Setting up and ending a call use several threads, which have slept and so are favoured. */
  private static final double SET_UP_WEIGHT = 2;

  /** The share of a step's work that comes before its response. */
  private static final double BEFORE_RESPONSE = 0.25;

  /** The work of a packet of audio is between 1 less and 1 more this, times its mean. */
  private static final double PACKET_SPREAD = 0.4;

  /** With a tenth too many calls, Asterisk on a whole core gets through 20 messages a second. */
  private static final double STARVED_WEIGHT = 0.5;

  /** It then takes 5 to 15 s more over each BYE, and works on many at a time. */
  private static final double ENDING_WEIGHT = 0.03;

  /** The calls whose audio alone fills the CPU. */
  double lines;

  /** The work of setting up and ending one call: 0.75 on Asterisk and 1.2 on FreeSWITCH. */
  double callWork = 0.75;

  /** The part of an answered call's load that a ringing one makes: 1 with a ringback tone. */
  double ringingLoad = 0.5;

  /** Whether messages wait in turn for one thread, which gets little but what the calls leave. */
  boolean starves;

  /** Whether a BYE then waits for another such thread, and so is answered out of its turn. */
  boolean endsSlowly;

  /** The time from an answer to its audio: 0.5 s on Asterisk, if the caller sends none first. */
  double audioLag;

  /** Whether its SDP has the name of a product that sipweir knows. */
  boolean signs;

  /** The mean time for which a request waits for a database, once it has been read. */
  double lookUp;

  /** Whether it asks each call for a password. */
  boolean challenges;

  private final Deque<Queued> queue = new ArrayDeque<>();
  private final PriorityQueue<Job> jobs =
      new PriorityQueue<>(Comparator.comparingDouble(Job::doneAt));
  private final Map<Dialog, Response> calls = new HashMap<>();
  private final Set<Dialog> ended = new HashSet<>();
  private final Set<Dialog> ending = new HashSet<>();
  private double threads = 1; // the listener's call
  private double jobWeight;
  private double served;
  private double updatedAt;
  private int version;
  private double silence;
  private Message shallow;

  /** Its own, so that runs from one seed meet the same changes of speed whatever their load. */
  private final Random speed;

  private record Queued(double amount, Runnable then) {}

  private record Job(double doneAt, double weight, Runnable then) {}

  MediaServer(World world, double lines) {
    super(world);
    this.lines = lines;
    speed = new Random(world.random.nextLong());
    media = Media.SERVER;
  }

  /** The seconds so far in which a phone that is listening had nothing to play. */
  double silence() {
    advance();
    return silence;
  }

  /** Runs the world through a spell, and gives the share of it in which that phone heard audio. */
  double voice(double begin, double end) {
    world.runUntil(begin);
    double before = silence();
    world.runUntil(end);
    return 1 - (silence() - before) / (end - begin);
  }

  /** Load from elsewhere, worth so many calls. */
  void addThreads(double count) {
    advance();
    threads += count;
    schedule();
  }

  /**
   * Makes the speed wander as on a virtual machine. There the CPU time of Asterisk's calls had two
   * parts, each a Gauss-Markov process: 11% that lasts for 0.35 s, and 8% that lasts for 6 s.
   */
  void wander() {
    double mean = lines;
    double[] cost = new double[2];
    world.every(
        0.1,
        () -> {
          cost[0] = drift(cost[0], 0.11, 0.1 / 0.35);
          cost[1] = drift(cost[1], 0.08, 0.1 / 6);
          advance();
          lines = mean / Math.exp(cost[0] + cost[1]);
          schedule();
        });
  }

  private double drift(double value, double deviation, double step) {
    double kept = Math.exp(-step);
    return kept * value + deviation * Math.sqrt(1 - kept * kept) * speed.nextGaussian();
  }

  @Override
  void arrive(Message message) {
    if (dead || (ignoresOptions && message.method() == Method.OPTIONS)) {
      return;
    }
    if (closed) {
      reply(message, Response.of(Response.UNREACHABLE), 0);
    } else if (message.method() == Method.CANCEL) {
      shallow = message;
    } else if (message.method() == Method.OPTIONS && shallow != null) {
      answerPair(shallow, message);
      shallow = null;
    } else {
      queue(smallWork(), () -> dispatch(message));
    }
  }

  /**
   * The thread that reads does part of an OPTIONS' work, and the CANCEL is answered then. On the
   * real servers that was 0.1 to 0.7 of the wait, and one time in ten all of it.
   */
  private void answerPair(Message cancel, Message options) {
    double all = smallWork();
    double read = all * (world.random.nextInt(10) == 0 ? 1 : world.random.nextDouble(0.1, 0.7));
    double stall = stall();
    work(
        read,
        starves ? STARVED_WEIGHT : 1,
        () -> {
          send(cancel, Response.of(481), stall);
          queue(all - read, () -> send(options, Response.of(200), stall));
        });
  }

  private void queue(double amount, Runnable then) {
    Runnable next =
        lookUp == 0 ? then : () -> world.after(lookUp * world.random.nextDouble(0.2, 1.8), then);
    if (!starves) {
      work(amount, 1, next);
    } else if (queue.add(new Queued(amount, next)) && queue.size() == 1) {
      work(amount, STARVED_WEIGHT, this::finishFirst);
    }
  }

  private double smallWork() {
    return SMALL_WORK * world.random.nextDouble(0.3, 1.7);
  }

  private void finishFirst() {
    queue.remove().then.run();
    if (!queue.isEmpty()) {
      work(queue.element().amount, STARVED_WEIGHT, this::finishFirst);
    }
  }

  private void dispatch(Message message) {
    switch (message.method()) {
      case ACK, CANCEL -> {}
      case OPTIONS -> reply(message, Response.of(200), 0);
      case REGISTER -> reply(message, Response.of(message.fresh() ? 401 : 200), 0);
      case MESSAGE -> reply(message, Response.of(200), farEndDelay());
      case INVITE -> invite(message);
      case BYE -> bye(message);
    }
  }

  private void invite(Message message) {
    if (ended.contains(message.dialog())) {
      return;
    }
    if (challenges && message.fresh()) {
      reply(message, Response.of(401), 0);
      return;
    }
    Response last = calls.putIfAbsent(message.dialog(), Response.of(100));
    if (last != null || earlyTrying) {
      reply(message, last == null ? Response.of(100) : last, 0);
    }
    if (last == null) {
      step(0.2 * callWork, () -> ring(message));
    }
  }

  private void ring(Message message) {
    double ring = ringing();
    reply(message, Response.of(100), 0);
    if (ring > 0 && sendsRinging) {
      reply(message, new Response(180, Hint.NONE, 0, null, Media.SERVER), 0);
    }
    addThreads(ringingLoad);
    world.after(ring, () -> step(0.4 * callWork, () -> answer(message)));
  }

  private void answer(Message message) {
    if (audioLag > 0) {
      world.after(audioLag, () -> addThreads(1 - ringingLoad));
    } else {
      addThreads(1 - ringingLoad);
    }
    calls.put(message.dialog(), answered());
    reply(message, answered(), 0);
  }

  private void bye(Message message) {
    if (calls.remove(message.dialog()) == null) {
      if (!ending.contains(message.dialog())) {
        reply(message, Response.of(200), 0);
      }
      return;
    }
    ended.add(message.dialog());
    double amount = 0.4 * callWork - 3 * SMALL_WORK;
    if (endsSlowly) {
      ending.add(message.dialog());
      work(amount, ENDING_WEIGHT * world.random.nextDouble(0.5, 1.5), () -> hangUp(message));
    } else {
      hangUp(message);
      work(amount, SET_UP_WEIGHT, () -> {});
    }
  }

  private void hangUp(Message bye) {
    ending.remove(bye.dialog());
    reply(bye, Response.of(200), 0);
    addThreads(-1);
  }

  private void step(double amount, Runnable respond) {
    work(
        BEFORE_RESPONSE * amount,
        SET_UP_WEIGHT,
        () -> {
          respond.run();
          work((1 - BEFORE_RESPONSE) * amount, SET_UP_WEIGHT, () -> {});
        });
  }

  private void work(double amount, double weight, Runnable then) {
    advance();
    jobs.add(new Job(served + amount / weight, weight, then));
    jobWeight += weight;
    schedule();
  }

  /** What a thread of weight 1 can get beside jobs of this weight, where a call's audio needs 1. */
  private double share(double weight) {
    return Math.max(lines / (threads + weight), weight == 0 ? 0 : (lines - threads) / weight);
  }

  /**
   * A packet waits for the CPU as a message does. One that takes longer than its turn delays the
   * next, and neither server sends faster to catch up, so no jitter buffer hides that for long.
   */
  private double heard() {
    double share = share(jobWeight + 1);
    double over = Math.max(0, 1 + PACKET_SPREAD - share);
    return share < 1 - PACKET_SPREAD ? share : share / (share + over * over / (4 * PACKET_SPREAD));
  }

  private void advance() {
    double elapsed = world.now() - updatedAt;
    updatedAt = world.now();
    served += elapsed * share(jobWeight);
    silence += elapsed * (1 - heard());
  }

  private void schedule() {
    int scheduled = ++version;
    if (!jobs.isEmpty()) {
      world.after(
          Math.max(0, jobs.peek().doneAt - served) / share(jobWeight),
          () -> {
            if (scheduled == version) {
              advance();
              Job job = jobs.remove();
              jobWeight = jobs.isEmpty() ? 0 : jobWeight - job.weight; // leave no rounding error
              schedule();
              job.then.run();
            }
          });
    }
  }
}
