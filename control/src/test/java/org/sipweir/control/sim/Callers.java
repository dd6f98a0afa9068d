package org.sipweir.control.sim;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.sipweir.control.FeedbackAlgorithm;
import org.sipweir.control.sim.Message.Dialog;
import org.sipweir.control.sim.Message.Method;
import org.sipweir.control.sim.Message.Response;

/** A stream of calls, and what became of them. */
final class Callers {
  /** A call answered later than this is no goodput. */
  private static final double GOOD_SETUP = 2;

  /** A call of random length is cut off at so many times the mean. */
  static final double LONGEST_HOLD = 6;

  LongSupplier sources = () -> 1;
  double hold = 1;
  boolean randomHold;

  /** The longest that callees ring, which does not count against goodput. */
  double ringing;

  boolean urgent;
  boolean poisson;

  /** Offers overload control, and then ignores it. */
  @Nullable FeedbackAlgorithm offer;

  int offered;
  int refused;
  int ended;

  private final World world;
  private final Consumer<Message> target;
  private final List<Answered> answered = new ArrayList<>();

  Callers(World world, Consumer<Message> target) {
    this.world = world;
    this.target = target;
  }

  Callers from(long source) {
    sources = () -> source;
    return this;
  }

  /** Offers {@code rate} calls a second from {@code begin} to {@code end}. */
  Callers offer(double rate, double begin, double end) {
    double gap = poisson ? world.random.nextExponential() : world.random.nextDouble(0.5, 1.5);
    double next = begin + gap / rate;
    if (next < end) {
      world.at(
          next,
          () -> {
            call();
            offer(rate, next, end);
          });
    }
    return this;
  }

  int answered() {
    return answered.size();
  }

  /** Calls per second answered in time between the two instants. */
  double goodput(double begin, double end) {
    return answered.stream()
            .filter(call -> call.within(begin, end) && call.setup <= GOOD_SETUP + ringing)
            .count()
        / (end - begin);
  }

  double setupP99(double begin, double end) {
    double[] setups =
        answered.stream()
            .filter(call -> call.within(begin, end))
            .mapToDouble(Answered::setup)
            .sorted()
            .toArray();
    return setups.length == 0 ? Double.NaN : setups[(int) (0.99 * (setups.length - 1))];
  }

  private void call() {
    offered++;
    var dialog = new Dialog(world.random.nextLong(), urgent);
    invite(dialog, sources.getAsLong(), world.now(), true);
  }

  private void invite(Dialog dialog, long source, double start, boolean fresh) {
    Consumer<Response> reply =
        response -> {
          if (response.status() >= 500) {
            refused++;
          } else if (response.status() == 401) {
            invite(dialog, source, start, false);
          } else if (response.status() == 200) {
            answered.add(new Answered(world.now(), world.now() - start));
            send(Method.ACK, dialog, source, none -> {});
            double length = randomHold ? Math.min(LONGEST_HOLD, world.random.nextExponential()) : 1;
            world.after(length * hold, () -> send(Method.BYE, dialog, source, last -> ended++));
          }
        };
    target.accept(new Message(Method.INVITE, dialog, fresh, source, offer, reply));
  }

  private void send(Method method, Dialog dialog, long source, Consumer<Response> reply) {
    target.accept(new Message(method, dialog, false, source, offer, reply));
  }

  private record Answered(double at, double setup) {
    boolean within(double begin, double end) {
      return at >= begin && at < end;
    }
  }
}
