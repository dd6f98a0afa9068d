package org.sipweir.control;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * A server's situation as a person would describe it. Modes switch several times a second in
 * overload; the regime is the spell as a whole, and is announced at most once a second.
 */
final class Regime {
  private static final long CALM_AFTER = 3 * Time.SECOND;

  private enum State {
    CALM,
    OVERLOADED,
    LIMITED,
    INSTRUCTED,
    SILENT,
    DOWN
  }

  private final Server server;
  private State announced = State.CALM;
  private long announcedAt;
  private long overloadedAt;

  Regime(Server server) {
    this.server = server;
  }

  /** A sentence, if there is a change to announce now. */
  @Nullable String tick(boolean overloaded, double rateLimit, AdmissionPolicy policy, long now) {
    if (overloaded) {
      overloadedAt = now;
    }
    State state = current(rateLimit, now);
    if (state == announced || now - announcedAt < Time.SECOND) {
      return null;
    }
    boolean revived = announced == State.SILENT || announced == State.DOWN;
    announced = state;
    announcedAt = now;
    String sentence = describe(state, rateLimit, revived);
    boolean limiting =
        state == State.OVERLOADED || state == State.LIMITED || state == State.INSTRUCTED;
    if (!limiting) {
      return sentence;
    }
    return sentence
        + (policy == AdmissionPolicy.ON
            ? "; refusing the excess"
            : "; admission is not on, so nothing is refused");
  }

  private State current(double rateLimit, long now) {
    Health health = server.plan.health;
    if (health != Health.UP) {
      return health == Health.DOWN ? State.DOWN : State.SILENT;
    }
    if (server.instructions.feedback(now) != null) {
      return State.INSTRUCTED;
    }
    if (rateLimit < Double.POSITIVE_INFINITY) {
      return State.LIMITED;
    }
    return now - overloadedAt < CALM_AFTER ? State.OVERLOADED : State.CALM;
  }

  private String describe(State state, double rateLimit, boolean revived) {
    Plan plan = server.plan;
    return switch (state) {
      case CALM -> revived ? "answers again" : "has room again; all new work is admitted";
      case OVERLOADED ->
          Double.isNaN(plan.capacity)
              ? String.format(
                  Locale.ROOT,
                  "is overloaded: its backlog reached %d requests",
                  plan.thresholds.high())
              : String.format(
                  Locale.ROOT,
                  "is overloaded: its backlog reached %d requests, and it completes about %.0f a second",
                  plan.thresholds.high(),
                  plan.capacity);
      case LIMITED ->
          String.format(
              Locale.ROOT, "answers 503 above about %.0f new requests a second", rateLimit);
      case INSTRUCTED -> "asks for less traffic with overload-control feedback";
      case SILENT -> "has stopped answering new requests";
      case DOWN -> "is down; probing until it answers";
    };
  }
}
