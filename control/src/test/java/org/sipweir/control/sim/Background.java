package org.sipweir.control.sim;

import java.util.function.Consumer;
import org.sipweir.control.sim.Message.Dialog;
import org.sipweir.control.sim.Message.Method;
import org.sipweir.control.sim.Message.Response;

/** Registrations, each challenged once, and presence, at steady random rates. */
final class Background {
  /** Requests that the server has answered. */
  int served;

  int refused;

  /** Whether a phone that is given a Retry-After comes back then. */
  boolean patient;

  private final World world;
  private final Consumer<Message> target;

  Background(World world, Consumer<Message> target) {
    this.world = world;
    this.target = target;
  }

  /** Offers {@code rate} new requests a second, from many phones, until {@code end}. */
  void offer(Method method, double rate, double end) {
    double next = world.now() + world.random.nextExponential() / rate;
    if (next < end) {
      world.at(
          next,
          () -> {
            send(method, new Dialog(world.random.nextLong(), false), true);
            offer(method, rate, end);
          });
    }
  }

  private void send(Method method, Dialog dialog, boolean fresh) {
    Consumer<Response> reply =
        response -> {
          served += response.status() < 500 ? 1 : 0;
          refused += response.status() < 500 ? 0 : 1;
          if (response.status() == 401) {
            send(method, dialog, false);
          } else if (patient && response.retryAfter() > 0) {
            world.after(response.retryAfter(), () -> send(method, dialog, true));
          }
        };
    target.accept(
        new Message(method, dialog, fresh, 1000 + world.random.nextInt(5000), null, reply));
  }
}
