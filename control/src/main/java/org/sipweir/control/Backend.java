package org.sipweir.control;

import org.jspecify.annotations.Nullable;
import org.sipweir.control.Ticket.State;
import org.sipweir.control.Ticket.Verdict;

/** One server of a {@link Pool}. Owned by the pool's thread. */
public final class Backend implements Admission {
  /** With nowhere else to go, a caller is told after this long that a dead server has failed. */
  private static final long PATIENCE = 4 * Time.SECOND;

  /** How long this pool's own finding of a closed port stands in for the governor's. */
  private static final long UNREACHABLE_NOTICE = 100 * Time.MILLI;

  /** For this long after a loss was confirmed, the next is resent without waiting for its timer. */
  private static final long LOSS_MEMORY = 10 * Time.SECOND;

  final Server server;
  final Tally tally;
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
  private final Plan plan;
  private final Backlog backlog;
  private final TicketList held = new TicketList();
  private boolean removed;
  private boolean settling;
  private long unreachableUntil;
  private long lossyUntil;

  Backend(Pool pool, Server server, Tally tally) {
    this.pool = pool;
    this.server = server;
    this.tally = tally;
    plan = server.plan;
    gate = new Gate(server, tally);
    backlog = new Backlog(server, tally);
  }

  /** The name given to {@link Pool#put}. */
  public String name() {
    return server.name;
  }

  /** Whether the server is alive. */
  public Health health() {
    return unreachableUntil > 0 ? Health.DOWN : plan.health;
  }

  /** Keeps new work away, or lets it come again. Requests of admitted calls always pass. */
  public void drain(boolean draining) {
    this.draining = draining;
    server.draining = draining;
    pool.selector.refresh();
  }

  /** A ticket for new work that was just admitted or failed over. Its verdict is to send. */
  public Ticket begin(Work kind, Request request, long nowNanos) {
    long now = pool.time(nowNanos);
    var ticket = new Ticket(this, kind, true, request);
    tally.add(Count.ASKED, 1);
    backlog.onSent(ticket, now);
    gate.mode(now);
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
    tally.add(Count.FOLLOWED, 1);
    gate.onFollowed();
    if (held.size() == 0 && mayFollow(now)) {
      sendFollowing(ticket, now);
    } else if (repeatable && server.held() >= pool.settings.maxHeld()) {
      ticket.verdict = Verdict.DROP;
      ticket.state = State.CLOSED;
      tally.add(Count.DROPPED, 1);
    } else {
      ticket.verdict = Verdict.HOLD;
      ticket.state = State.HELD;
      held.addLast(ticket);
      tally.addHeld(1);
      tally.add(Count.HELD_TOTAL, 1);
    }
    return ticket;
  }

  /**
   * A ticket for the OPTIONS that {@link PoolListener#probe} asked for. Its verdict is to send, it
   * is never resent, and it may be forgotten if no answer comes.
   */
  public Ticket probe(long nowNanos) {
    var ticket = new Ticket(this, Work.OTHER, true, null);
    backlog.onSent(ticket, pool.time(nowNanos));
    return ticket;
  }

  /** The server's port was found closed, with no particular request to blame. */
  public void onUnreachable(long nowNanos) {
    long now = pool.time(nowNanos);
    tally.set(Mark.UNREACHABLE, now);
    boolean news = health() != Health.DOWN;
    unreachableUntil = now + UNREACHABLE_NOTICE;
    if (news) {
      pool.selector.refresh();
    }
  }

  /** A response carried {@code rtx-p}. A value outside 0 to 1 is ignored. */
  public void onResendProbability(double probability, long nowNanos) {
    server.instructions.onResendProbability(probability, pool.time(nowNanos));
  }

  /**
   * A response carried overload-control values. Those out of range or out of date are ignored.
   *
   * @param sequence {@code oc-seq} times 100,000, or -1 if it is absent
   */
  public void onFeedback(Feedback feedback, long sequence, long nowNanos) {
    server.instructions.onFeedback(feedback, sequence, pool.time(nowNanos));
  }

  @Override
  public String toString() {
    return server.name;
  }

  void onTrying(Ticket ticket, long nowNanos) {
    if (ticket.isUnheard()) {
      long now = pool.time(nowNanos);
      onHeard(ticket, now);
      if (!ticket.isProbe()) {
        backlog.onTrying(ticket, now);
        settle(now);
      }
    }
  }

  void onAnswer(Ticket ticket, int status, Hint hint, long nowNanos) {
    if (ticket.state == State.CLOSED || ticket.state == State.HELD) {
      return;
    }
    long now = pool.time(nowNanos);
    if (ticket.state != State.ANSWERED) {
      onHeard(ticket, now);
      if (status == 503) {
        // It may have come from in front of the queue, so it says nothing of delay or order.
        if (ticket.fresh && !ticket.isProbe() && hint != Hint.CALL_CAUSE) {
          tally.addRejection(ticket.kind, hint == Hint.RETRY_AFTER);
        }
      } else {
        backlog.onAnswer(ticket, now);
      }
    }
    if (status >= 200) {
      close(ticket);
      if (ticket.kind == Work.CALL && status < 300) {
        gate.onUnrefusable(now); // the ACK that will follow
      }
    }
    settle(now);
  }

  void onTransportError(Ticket ticket, long nowNanos) {
    if (ticket.state == State.CLOSED) {
      return;
    }
    long now = pool.time(nowNanos);
    onUnreachable(nowNanos);
    if (ticket.fresh && ticket.isUnheard()) {
      moveElsewhere(ticket, now);
    } else {
      close(ticket);
    }
    settle(now);
  }

  void onAbandon(Ticket ticket, long nowNanos) {
    close(ticket);
    settle(pool.time(nowNanos));
  }

  boolean mayResend(Ticket ticket, long nowNanos) {
    if (ticket.isProbe() || ticket.state == State.CLOSED || ticket.state == State.HELD) {
      return false;
    }
    long now = pool.time(nowNanos);
    if (ticket.isLost()) {
      lossyUntil = now + LOSS_MEMORY;
    } else if (!drawsResend(now)) {
      ticket.copyWithheld = true;
      tally.add(Count.RESENDS_WITHHELD, 1);
      return false;
    }
    onResent(ticket, now);
    return true;
  }

  double resendProbability(long now) {
    return pool.settings.resendControl() && !removed
        ? Math.min(plan.resendProbability, server.instructions.resendProbability(now))
        : 1;
  }

  void tick(long elapsed, long now) {
    if (now >= unreachableUntil) {
      unreachableUntil = 0;
    }
    backlog.tick(elapsed, now);
    settle(now);
    if (stickyShares != null) {
      stickyShares.tick(plan.thresholds.high(), now);
    }
  }

  /** If the server is down, moves its unanswered new work to one that is not. */
  void evacuate(long now) {
    if (plan.health != Health.DOWN) {
      return;
    }
    backlog.onDown();
    boolean elsewhere = pool.selector.anyUp();
    if (elsewhere || pool.enforcing()) {
      // Work younger than a second is a trial, which must have its chance.
      long before = now - (!elsewhere ? PATIENCE : plan.needsTrials ? Time.SECOND : -1);
      for (Ticket ticket; (ticket = backlog.unheardNewWork(before)) != null; ) {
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

  /** A trial copy overrides our own probability, but not one that the server has asked for. */
  private boolean drawsResend(long now) {
    double draw = pool.random.nextDouble();
    return draw < resendProbability(now)
        || (draw < server.instructions.resendProbability(now) && Plan.take(plan.trialResends));
  }

  private void onHeard(Ticket ticket, long now) {
    if (ticket.fresh) {
      tally.set(Mark.HEARD_SENT, ticket.sentAt);
      tally.set(Mark.HEARD, now);
      if (ticket.isProbe()) {
        tally.set(Mark.PROBE_HEARD, now);
      }
    } else if (!backlog.skippedCall(ticket)) {
      tally.set(Mark.PROGRESSED, now);
    }
  }

  private void onResent(Ticket ticket, long now) {
    ticket.copyWithheld = false;
    tally.add(Count.RESENDS_SENT, 1);
    if (ticket.fresh) {
      tally.add(Count.ASKED, 1);
    }
    backlog.onResent(ticket, now);
  }

  private boolean mayFollow(long now) {
    return gate.mode(now) != Mode.BLOCKING
        || backlog.following() == 0
        || !pool.enforcing()
        || removed;
  }

  private void sendFollowing(Ticket ticket, long now) {
    backlog.onSent(ticket, now);
    gate.onUnrefusable(now);
    gate.mode(now);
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
      for (Ticket ticket; (ticket = backlog.nextLost()) != null; ) {
        resendIfDue(ticket, now);
      }
      for (Ticket ticket; (ticket = held.first()) != null && mayFollow(now); ) {
        held.remove(ticket);
        tally.addHeld(-1);
        sendFollowing(ticket, now);
        if (ticket.request != null) {
          ticket.request.send(pool.nanos(now));
        }
      }
      if (gate.mode(now) == Mode.NORMAL) {
        pool.selector.onRoom(this);
      }
    } finally {
      settling = false;
    }
  }

  /**
   * A request that only seems lost is left to its timer, since its answer would teach us about the
   * server's reordering. One that has missed a timer, or is on a path known to lose, goes now.
   */
  private void resendIfDue(Ticket ticket, long now) {
    boolean due =
        ticket.copyWithheld
            || ticket.queuedAt < plan.lostBefore
            || (now < lossyUntil && backlog.inOrder());
    if (due
        && ticket.request != null
        && pool.settings.resendControl()
        && server.backlog() < plan.thresholds.limit()) {
      onResent(ticket, now);
      ticket.request.resend(pool.nanos(now));
    }
  }

  private void moveElsewhere(Ticket ticket, long now) {
    Request request = ticket.request;
    close(ticket);
    if (request == null) {
      return;
    }
    Backend other = pool.selector.refuge(this, pool.enforcing());
    if (other == null) {
      request.fail(pool.nanos(now));
    } else {
      tally.add(Count.FAILOVERS, 1);
      request.failOver(other, pool.nanos(now));
    }
  }

  private void close(Ticket ticket) {
    if (ticket.state == State.HELD) {
      held.remove(ticket);
      tally.addHeld(-1);
    }
    backlog.move(ticket, State.CLOSED);
    ticket.request = null;
  }
}
