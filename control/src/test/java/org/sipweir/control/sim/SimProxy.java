package org.sipweir.control.sim;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.LongToDoubleFunction;
import org.jspecify.annotations.Nullable;
import org.sipweir.control.Admission;
import org.sipweir.control.Backend;
import org.sipweir.control.BackendStatus;
import org.sipweir.control.CallInProgress;
import org.sipweir.control.ControlSettings;
import org.sipweir.control.Feedback;
import org.sipweir.control.FeedbackAlgorithm;
import org.sipweir.control.Hint;
import org.sipweir.control.Media;
import org.sipweir.control.Pool;
import org.sipweir.control.PoolGroup;
import org.sipweir.control.PoolListener;
import org.sipweir.control.PoolStatus;
import org.sipweir.control.Request;
import org.sipweir.control.Ticket;
import org.sipweir.control.Work;
import org.sipweir.control.sim.Message.Dialog;
import org.sipweir.control.sim.Message.Method;
import org.sipweir.control.sim.Message.Response;

/** The least proxy that can stand around the controller: routing by dialog, and client timers. */
final class SimProxy implements Consumer<Message>, PoolListener {
  private static final double T1 = 0.5;
  private static final double T2 = 4;

  final List<Pool> pools = new ArrayList<>();
  final List<String> log = new ArrayList<>();
  @Nullable FeedbackAlgorithm offer;
  LongToDoubleFunction weights = source -> 1;
  boolean stickyBySource;
  int refused;

  private final World world;
  private final Map<String, Consumer<Message>> nextHops = new HashMap<>();
  private final Map<Dialog, Backend> routes = new HashMap<>();
  private final Map<Dialog, CallInProgress> calls = new HashMap<>();

  SimProxy(World world, ControlSettings settings, int loops) {
    this.world = world;
    var group = new PoolGroup(loops);
    for (int i = 0; i < loops; i++) {
      Pool pool = group.newPool(i, settings, world.random.split(), this, world.nanos());
      pools.add(pool);
      world.after(0, () -> pool.tick(world.nanos())); // as a loop does before it reads
      world.after(
          world.random.nextDouble(0.01), () -> world.every(0.015, () -> pool.tick(world.nanos())));
    }
  }

  SimProxy(World world) {
    this(world, ControlSettings.defaults(), 1);
  }

  SimProxy to(Consumer<Message> nextHop) {
    return to(nextHop, 1, 0);
  }

  /** Adds a backend, named by its number. */
  SimProxy to(Consumer<Message> nextHop, double weight, int priority) {
    String name = String.valueOf(nextHops.size());
    nextHops.put(name, nextHop);
    pools.forEach(pool -> pool.put(name, weight, priority, world.nanos()));
    return this;
  }

  PoolStatus status() {
    return pools.get(0).status();
  }

  BackendStatus backend(int number) {
    return status().backends().get(number);
  }

  @Override
  public void accept(Message message) {
    if (message.fresh()) {
      admit(message);
      return;
    }
    Backend backend = routes.get(message.dialog());
    if (message.method() == Method.ACK) {
      nextHops.get(backend.name()).accept(message);
    } else {
      if (message.method() == Method.INVITE) {
        calls.put(message.dialog(), backend.beginCall(world.nanos()));
      }
      var transaction = new Transaction(message);
      transaction.start(backend.follow(message.method().kind(), transaction, false, world.nanos()));
    }
  }

  @Override
  public void probe(Backend backend, long nowNanos) {
    var message =
        new Message(
            Method.OPTIONS,
            new Dialog(world.random.nextLong(), false),
            true,
            0,
            null,
            response -> {});
    var probe = new Transaction(message);
    probe.ticket = backend.probe(nowNanos);
    probe.resend(nowNanos);
  }

  @Override
  public void probeShallow(Backend backend, long nowNanos) {
    if (nextHops.get(backend.name()) instanceof Host server && !server.declared) {
      Consumer<Response> reply = response -> backend.onShallowAnswer(nowNanos, world.nanos());
      server.accept(new Message(Method.CANCEL, new Dialog(nowNanos, false), true, 0, null, reply));
    }
  }

  @Override
  public void onRegimeChange(Backend backend, String sentence) {
    log.add(backend.name() + " " + sentence);
  }

  private void admit(Message message) {
    if (message.method() == Method.OPTIONS) {
      reply(message, Response.of(200));
      return;
    }
    Pool pool = poolOf(message);
    Work kind = message.method().kind();
    long source = message.source();
    boolean urgent = message.dialog().urgent();
    double weight = weights.applyAsDouble(source);
    Admission admission =
        stickyBySource
            ? pool.admitSticky(kind, urgent, source, weight, source, world.nanos())
            : pool.admit(kind, urgent, source, weight, world.nanos());
    if (admission instanceof Backend backend) {
      if (kind == Work.CALL) {
        reply(message, Response.of(100));
      }
      new Transaction(message).failOver(backend, world.nanos());
    } else {
      refused++;
      int retryAfter = kind == Work.REGISTER ? pool.retryAfterSeconds(world.nanos()) : 0;
      reply(
          message,
          new Response(
              503, retryAfter > 0 ? Hint.RETRY_AFTER : Hint.NONE, retryAfter, null, Media.NONE));
    }
  }

  private Pool poolOf(Message message) {
    return pools.get(Math.floorMod(message.dialog().id(), pools.size()));
  }

  private void reply(Message message, Response response) {
    Feedback feedback =
        message.offer() == null
            ? null
            : poolOf(message).feedback(message.source(), message.offer(), world.nanos());
    var out =
        new Response(
            response.status(), response.hint(), response.retryAfter(), feedback, response.media());
    world.after(0.0001, () -> message.reply().accept(out));
  }

  private final class Transaction implements Request {
    private final Message message;
    private final long cameNanos = world.nanos();
    private Ticket ticket;
    private boolean heard;
    private boolean over;

    Transaction(Message message) {
      this.message = message;
    }

    void start(Ticket issued) {
      ticket = issued;
      if (issued.verdict() == Ticket.Verdict.SEND) {
        send(world.nanos());
      }
    }

    @Override
    public void send(long nowNanos) {
      resend(nowNanos);
      arm(ticket, T1, world.now() + 64 * T1);
    }

    @Override
    public void resend(long nowNanos) {
      Ticket current = ticket;
      var out =
          new Message(
              message.method(),
              message.dialog(),
              message.fresh(),
              -1,
              offer,
              response -> onResponse(current, response));
      nextHops.get(current.backend().name()).accept(out);
    }

    @Override
    public void failOver(Backend other, long nowNanos) {
      routes.put(message.dialog(), other);
      if (message.method() == Method.INVITE) {
        endCall();
        calls.put(message.dialog(), other.beginCall(nowNanos));
      }
      start(other.begin(message.method().kind(), this, nowNanos));
    }

    @Override
    public void fail(long nowNanos) {
      finish(Response.of(503));
    }

    private void onAnswered(CallInProgress call, Media media) {
      if (media != Media.NONE
          && nextHops.get(call.backend().name()) instanceof MediaServer server
          && server.signs) {
        call.onAnsweredByKnownServer();
      } else {
        call.onAnswered(media);
      }
    }

    private void finish(Response response) {
      over = true;
      if (message.method() == Method.INVITE && response.status() == 200) {
        onAnswered(calls.get(message.dialog()), response.media());
      } else {
        endCall();
      }
      if (response.status() != 408) {
        reply(message, response);
      }
    }

    private void endCall() {
      CallInProgress call = calls.remove(message.dialog());
      if (call != null && message.method() == Method.BYE) {
        call.onEnded(cameNanos);
      } else if (call != null) {
        call.onFailed(world.nanos());
      }
    }

    private void arm(Ticket current, double interval, double timeout) {
      world.at(
          Math.min(timeout, world.now() + interval),
          () -> {
            if (over || heard || current != ticket) {
              return;
            }
            if (world.now() >= timeout && outlives(current)) {
              arm(current, interval, world.now() + 64 * T1);
            } else if (world.now() >= timeout) {
              current.onAbandon(world.nanos());
              finish(Response.of(408));
            } else {
              if (current.mayResend(world.nanos())) {
                resend(world.nanos());
              }
              arm(
                  current,
                  message.method() == Method.INVITE ? 2 * interval : Math.min(T2, 2 * interval),
                  timeout);
            }
          });
    }

    private boolean outlives(Ticket current) {
      return message.method() == Method.BYE && current.awaitsTurn(world.nanos());
    }

    private void onResponse(Ticket current, Response response) {
      if (over || current != ticket) {
        return;
      }
      if (response.feedback() != null) {
        current
            .backend()
            .onFeedback(response.feedback(), (long) (world.now() * 1e5), world.nanos());
      }
      if (response.status() == Response.UNREACHABLE) {
        current.onTransportError(world.nanos());
      } else if (response.status() == 100) {
        heard = true;
        current.onTrying(world.nanos());
      } else {
        heard = true;
        over = response.status() >= 200;
        current.onAnswer(response.status(), response.hint(), world.nanos());
        if (over) {
          finish(response.status() == 503 ? Response.of(500) : response);
        } else if (response.media() == Media.SERVER) {
          calls.get(message.dialog()).onRingingAtServer();
        }
      }
    }
  }
}
