package org.sipweir.control;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.sipweir.control.Ticket.State;
import org.sipweir.control.Ticket.Verdict;
import org.sipweir.control.internal.decide.Gate;
import org.sipweir.control.internal.decide.Pressure;
import org.sipweir.control.internal.decide.Shares;
import org.sipweir.control.internal.estimate.Estimate;
import org.sipweir.control.internal.observe.Backlog;
import org.sipweir.control.internal.observe.Departure;
import org.sipweir.control.internal.observe.Event;
import org.sipweir.control.internal.observe.Instructions;
import org.sipweir.control.internal.observe.Liveness;
import org.sipweir.control.internal.observe.Observer;
import org.sipweir.control.internal.observe.Outcomes;
import org.sipweir.control.internal.observe.ShallowTrip;
import org.sipweir.control.internal.observe.Witness;
import org.sipweir.control.internal.util.Ranges;
import org.sipweir.control.internal.util.Time;
import org.sipweir.model.Erlang;

/** One server of a {@link Pool}. Owned by the pool's thread. */
public final class Backend implements Admission {
  /** With nowhere else to go, a caller is told after this long that a dead server has failed. */
  private static final long PATIENCE = 4 * Time.SECOND;

  /** How long this pool's own finding of a closed port stands in for the estimate: a few ticks. */
  private static final long UNREACHABLE_NOTICE = 100 * Time.MILLI;

  final Controller controller;
  final Outcomes outcomes;
  final Gate gate;

  double weight = 1;
  int priority;
  boolean draining;

  /** Whether the {@link Selector} may choose it, and whether it lists it as having room. */
  boolean serving;

  boolean listedOpen;

  /** The fair shares of work that is bound to this backend; made when there first is some. */
  @Nullable Shares stickyShares;

  private final Pool pool;
  private final Backlog backlog;
  private final Liveness liveness;
  private final Instructions instructions;
  private final TicketList held = new TicketList();
  private final TicketList unheardNewWork = new TicketList();

  /** Requests whose timer fired to no effect, to be resent as soon as they turn out lost. */
  private final Deque<Ticket> owedCopies = new ArrayDeque<>();

  private Departure lastFollowed = Departure.NONE;
  private int following;
  private boolean removed;
  private boolean settling;
  private long unreachableUntil;

  Backend(Pool pool, Controller controller, int index, int pools) {
    this.pool = pool;
    this.controller = controller;
    Observer observer = controller.observer;
    outcomes = observer.outcomes(index);
    backlog = observer.backlog();
    liveness = observer.liveness();
    instructions = observer.instructions();
    gate = new Gate(observer, controller.modes, pools);
  }

  /** The name given to {@link Pool#put}. */
  public String name() {
    return controller.name;
  }

  /** Whether the server is alive. */
  public Health health() {
    return unreachableUntil > 0 ? Health.DOWN : controller.estimate.health();
  }

  /** Keeps new work away, or lets it come again. Requests of admitted calls always pass. */
  public void drain(boolean draining) {
    this.draining = draining;
    controller.draining = draining;
    pool.selector.refresh();
  }

  /**
   * Sets a ceiling on the calls in progress, from the next tick on. A lower limit may still be
   * learned, and urgent calls may go a tenth beyond.
   *
   * @param maxCalls from 1 to 1,000,000, or 0 for no ceiling
   */
  public void limitCalls(int maxCalls) {
    Ranges.upTo("the ceiling on calls", maxCalls, Erlang.MAX_LINES);
    controller.maxCalls = maxCalls == 0 ? Integer.MAX_VALUE : maxCalls;
  }

  /**
   * Counts a call as in progress: one just admitted, or one that the server places itself. A
   * program that never does this has no limit on calls.
   */
  public CallInProgress beginCall(long nowNanos) {
    controller.observer.calls().onBegun();
    return new CallInProgress(this, nowNanos);
  }

  /** How long this server's longest calls have lately lasted; 0 until one has ended. */
  public double longestCallSeconds() {
    return controller.observer.calls().longestSeconds();
  }

  /** Whether even the requests of admitted calls must wait, so that what can be put off should. */
  public boolean isSwamped() {
    return controller.held() > 0 || !controller.isUnderLimits(Work.OTHER);
  }

  /** A ticket for new work that was just admitted or failed over. Its verdict is to send. */
  public Ticket begin(Work kind, Request request, long nowNanos) {
    var ticket = new Ticket(this, kind, true, request);
    liveness.onAsked();
    unheardNewWork.addLast(ticket);
    send(ticket, pool.time(nowNanos));
    return ticket;
  }

  /**
   * A ticket for a request of an admitted call, or for the retry that answers a challenge.
   *
   * @param repeatable whether the sender repeats the request if it is dropped, as on UDP
   */
  public Ticket follow(Work kind, Request request, boolean repeatable, long nowNanos) {
    long now = pool.time(nowNanos);
    var ticket = new Ticket(this, kind, false, request);
    outcomes.on(Event.FOLLOWED);
    gate.onFollowed();
    if (held.first() == null && mayFollow(now)) {
      send(ticket, now);
    } else if (repeatable && controller.held() >= pool.settings.maxHeld()) {
      ticket.verdict = Verdict.DROP;
      outcomes.on(Event.DROPPED);
    } else {
      ticket.verdict = Verdict.HOLD;
      ticket.state = State.HELD;
      held.addLast(ticket);
      outcomes.on(Event.HELD);
    }
    return ticket;
  }

  /**
   * A ticket for the OPTIONS that {@link PoolListener#probe} asked for. Its verdict is to send, it
   * is never resent, and it may be forgotten if no answer comes.
   */
  public Ticket probe(long nowNanos) {
    var ticket = new Ticket(this, Work.OTHER, true, null);
    liveness.onProbed();
    ticket.state = State.PROBING;
    ticket.departure = backlog.onProbeSent(pool.time(nowNanos));
    ticket.latest = ticket.departure;
    return ticket;
  }

  /**
   * The request that {@link PoolListener#probeShallow} asked for has been answered.
   *
   * @param sentNanos the time given there, which must also have been given to {@link #probe}
   */
  public void onShallowAnswer(long sentNanos, long nowNanos) {
    controller.observer.onShallowTrip(new ShallowTrip(pool.time(sentNanos), nowNanos - sentNanos));
  }

  /** The server's port was found closed, with no particular request to blame. */
  public void onUnreachable(long nowNanos) {
    long now = pool.time(nowNanos);
    liveness.onUnreachable(now);
    boolean news = health() != Health.DOWN;
    unreachableUntil = now + UNREACHABLE_NOTICE;
    if (news) {
      pool.selector.refresh();
    }
  }

  /** A response carried {@code rtx-p}. A value outside 0 to 1 is ignored. */
  public void onResendProbability(double probability, long nowNanos) {
    instructions.onResendProbability(probability, pool.time(nowNanos));
  }

  /**
   * A response carried overload-control values. Those out of range or out of date are ignored.
   *
   * @param sequence {@code oc-seq} times 100,000, or -1 if it is absent
   */
  public void onFeedback(Feedback feedback, long sequence, long nowNanos) {
    instructions.onFeedback(feedback, sequence, pool.time(nowNanos));
  }

  @Override
  public String toString() {
    return controller.name;
  }

  /** Asks the gate about one piece of new work, and returns the {@link Pressure} on it. */
  double offer(Work kind, boolean contested, long now) {
    double pressure = gate.offer(kind, contested, controller.estimate, controller.limits, now);
    // What is being held goes first.
    return held.first() == null ? pressure : Math.max(pressure, Pressure.FULL);
  }

  void onTrying(Ticket ticket, long nowNanos) {
    long now = pool.time(nowNanos);
    if (ticket.state == State.UNHEARD) {
      onHeard(ticket, now);
      if (ticket.kind == Work.CALL) {
        backlog.onResponse(Witness.TRYING, ticket.departure, ticket.latest, now);
      }
      move(ticket, State.TRYING);
      settle(now);
    }
  }

  void onAnswer(Ticket ticket, int status, Hint hint, long nowNanos) {
    if (ticket.state == State.CLOSED || ticket.state == State.HELD) {
      return;
    }
    long now = pool.time(nowNanos);
    if (ticket.state != State.ANSWERED) {
      onHeard(ticket, now);
      if (status != 503 || ticket.state == State.PROBING) {
        backlog.onResponse(ticket.witness(), ticket.departure, ticket.latest, now);
      } else if (ticket.fresh && hint != Hint.CALL_CAUSE) {
        // It may have come from in front of the queue, so it says nothing of delay or order.
        outcomes.onRejected(ticket.kind, hint == Hint.RETRY_AFTER);
        backlog.onRejected();
      }
    }
    move(ticket, status < 200 ? State.ANSWERED : State.CLOSED);
    if (ticket.kind == Work.CALL && status / 100 == 2) {
      controller.observer.calls().onRung(now - ticket.departure.sentAt(), ticket.fresh);
      gate.onUnrefusable(now); // its ACK
    } else if (ticket.kind == Work.CALL && ticket.fresh && (status == 401 || status == 407)) {
      controller.observer.calls().onChallenged();
    }
    settle(now);
  }

  void onTransportError(Ticket ticket, long nowNanos) {
    if (ticket.state == State.CLOSED) {
      return;
    }
    long now = pool.time(nowNanos);
    onUnreachable(nowNanos);
    if (ticket.fresh && ticket.state == State.UNHEARD) {
      moveElsewhere(ticket, now);
    } else {
      move(ticket, State.CLOSED);
    }
    settle(now);
  }

  void onAbandon(Ticket ticket, long nowNanos) {
    move(ticket, State.CLOSED);
    settle(pool.time(nowNanos));
  }

  void onCallGone() {
    controller.observer.calls().onGone();
    pool.selector.onRoom(this);
  }

  boolean mayResend(Ticket ticket, long nowNanos) {
    if (ticket.request == null || ticket.state == State.CLOSED || ticket.state == State.HELD) {
      return false;
    }
    long now = pool.time(nowNanos);
    if (isTooSoon(ticket, now)) {
      outcomes.on(Event.RESEND_WITHHELD);
      return false;
    }
    boolean resends = isLost(ticket, now) || drawsResend(now);
    if (resends) {
      onResent(ticket, now);
    } else {
      outcomes.on(Event.RESEND_WITHHELD);
    }
    // In overload the next timer is soon enough: what seems lost is often in another queue.
    boolean owed = health() != Health.UP || (!resends && !controller.estimate.setUp().bottleneck());
    if (owed && !ticket.copyOwed && !removed) {
      ticket.copyOwed = true;
      owedCopies.add(ticket);
    }
    return resends;
  }

  boolean awaitsTurn(Ticket ticket, long nowNanos) {
    long now = pool.time(nowNanos);
    boolean queued =
        ticket.state == State.UNHEARD && (isTooSoon(ticket, now) || !isLost(ticket, now));
    return (queued || ticket.state == State.HELD) && backlog.isMoving(now);
  }

  double resendProbability(long now) {
    return pool.settings.resendControl() && !removed
        ? Math.min(controller.limits.resendProbability(), instructions.resendProbability(now))
        : 1;
  }

  void tick(long now) {
    if (now >= unreachableUntil) {
      unreachableUntil = 0;
    }
    settle(now);
    if (stickyShares != null) {
      stickyShares.tick(controller.limits.window(), now);
    }
  }

  /** If the server is down, moves its unanswered new work to one that is not. */
  void evacuate(long now) {
    Estimate estimate = controller.estimate;
    boolean elsewhere = pool.selector.anyUp();
    if (estimate.health() == Health.DOWN && (elsewhere || pool.enforcing())) {
      // Work younger than a second is a trial, which must have its chance.
      long before = now - (!elsewhere ? PATIENCE : estimate.needsTrials() ? Time.SECOND : -1);
      for (Ticket ticket;
          (ticket = unheardNewWork.first()) != null && ticket.departure.sentAt() < before; ) {
        moveElsewhere(ticket, now);
      }
    }
  }

  /** Nothing will tick this backend any more, so nothing may be held for it. */
  void onRemoved(long now) {
    removed = true;
    serving = false;
    settle(now);
  }

  private void send(Ticket ticket, long now) {
    move(ticket, State.UNHEARD);
    ticket.mayStraggle = ticket.fresh && ticket.kind != Work.OTHER;
    ticket.counted = ticket.fresh || ticket.kind != Work.OTHER || backlog.countsInDialog();
    ticket.departure =
        ticket.counted ? backlog.onSent(ticket.mayStraggle, now) : backlog.beside(now);
    ticket.latest = ticket.departure;
    if (!ticket.fresh) {
      following++;
      lastFollowed = ticket.departure;
      gate.onUnrefusable(now);
    }
    gate.mode(controller.limits, now);
  }

  /** One request of an admitted call may always be in the backlog, so that calls can end. */
  private boolean mayFollow(long now) {
    boolean room =
        gate.hasRoomToFollow(following, controller.estimate, controller.limits, now)
            || following == 0
            || backlog.hasPassed(lastFollowed, Witness.IN_DIALOG, now);
    return room || !pool.enforcing() || removed;
  }

  private void onHeard(Ticket ticket, long now) {
    Ticket oldest = unheardNewWork.first();
    if (ticket.fresh) {
      liveness.onHeard(ticket.state == State.PROBING, now);
    } else if (oldest == null || oldest.departure.sentAt() >= ticket.departure.sentAt()) {
      liveness.onProgress(now);
    }
  }

  /**
   * A BYE may take as long again as the queue, with a far end or in a slower one of the server's
   * threads. In overload that uses up its first timer, and on a starved Asterisk all of them.
   */
  private boolean isTooSoon(Ticket ticket, long now) {
    Estimate estimate = controller.estimate;
    long half = (now - ticket.latest.sentAt()) / 2;
    boolean early =
        (estimate.setUp().bottleneck() && half < pool.settings.t1().toNanos())
            || Time.seconds(half) < estimate.room().delaySeconds();
    return early && ticket.kind == Work.OTHER && pool.settings.resendControl();
  }

  /**
   * Or with a far end that is taking long, where a copy may be needed all the same. A copy has the
   * whole queue to wait through in its turn, so it too must be overtaken, as in TCP's RACK.
   */
  private boolean isLost(Ticket ticket, long now) {
    boolean copied = ticket.latest.sentAt() > ticket.departure.sentAt();
    return ticket.state == State.UNHEARD
        && backlog.hasPassed(ticket.departure, ticket.witness(), now)
        && (!copied || backlog.hasAnsweredSince(ticket.latest));
  }

  /** A trial copy overrides our own probability, but not one that the server has asked for. */
  private boolean drawsResend(long now) {
    double draw = pool.random.nextDouble();
    return draw < resendProbability(now)
        || (draw < instructions.resendProbability(now) && controller.trials.takeCopy());
  }

  private void onResent(Ticket ticket, long now) {
    if (isLost(ticket, now)) {
      stopWaiting(ticket);
    }
    ticket.latest = backlog.beside(now);
    outcomes.on(Event.RESEND_SENT);
    if (ticket.fresh) {
      liveness.onAsked();
    }
  }

  /**
   * Does what a change of backlog calls for. Callbacks that re-enter leave it to the outer call.
   */
  private void settle(long now) {
    if (settling) {
      return;
    }
    settling = true;
    try {
      payOwedCopies(now);
      for (Ticket ticket; (ticket = held.first()) != null && mayFollow(now); ) {
        send(ticket, now);
        Objects.requireNonNull(ticket.request).send(pool.nanos(now));
      }
      if (gate.mode(controller.limits, now) == Mode.NORMAL) {
        pool.selector.onRoom(this);
      }
    } finally {
      settling = false;
    }
  }

  private void payOwedCopies(long now) {
    for (Ticket ticket;
        (ticket = owedCopies.peek()) != null
            && (ticket.state != State.UNHEARD || isLost(ticket, now)); ) {
      owedCopies.remove();
      ticket.copyOwed = false;
      if (ticket.request != null && isLost(ticket, now) && pool.settings.resendControl()) {
        onResent(ticket, now);
        ticket.request.resend(pool.nanos(now));
      }
    }
  }

  private void moveElsewhere(Ticket ticket, long now) {
    Request request = Objects.requireNonNull(ticket.request);
    move(ticket, State.CLOSED);
    Backend other = pool.selector.refuge(this, ticket.kind, pool.enforcing());
    if (other == null) {
      request.fail(pool.nanos(now));
    } else {
      outcomes.on(Event.FAILOVER);
      request.failOver(other, pool.nanos(now));
    }
  }

  private void stopWaiting(Ticket ticket) {
    if (ticket.mayStraggle) {
      ticket.mayStraggle = false;
      backlog.onHeard();
    }
  }

  /** Changes a ticket's state, and keeps the lists and counts true to it. */
  private void move(Ticket ticket, State next) {
    if (ticket.state == State.HELD) {
      held.remove(ticket);
      outcomes.on(Event.RELEASED);
    } else if (ticket.state == State.UNHEARD && ticket.fresh) {
      unheardNewWork.remove(ticket);
    }
    stopWaiting(ticket);
    if (ticket.state.isUnanswered() && !next.isUnanswered()) {
      if (ticket.counted) {
        backlog.onSettled();
      }
      following -= ticket.fresh ? 0 : 1;
    }
    if (ticket.kind == Work.CALL && ticket.state.isOpen() != next.isOpen()) {
      outcomes.on(next.isOpen() ? Event.INVITED : Event.INVITE_CLOSED);
    }
    ticket.state = next;
    if (next == State.CLOSED) {
      ticket.request = null;
    }
  }
}
