package org.sipweir.control;

import org.jspecify.annotations.Nullable;
import org.sipweir.control.Ticket.State;

/**
 * One pool's requests that a server has not yet worked off. The server does not say which those
 * are, so it is inferred from the order of its responses:
 *
 * <ol>
 *   <li>A request leaves at its first answer other than 100.
 *   <li>One with no response at all is <em>lost</em> once a later one of its lane has had one.
 *   <li>One with only a 100 is <em>ringing</em> once a later INVITE has a real answer.
 *   <li>Until then it is <em>presumed</em> to be ringing if the 100 itself had to queue, or if any
 *       later request has a real answer. The {@link RingAudit} may withdraw this rule.
 * </ol>
 *
 * <p>"Later" allows for as much reordering as the server has lately shown, as TCP's RACK does.
 */
final class Backlog {
  private static final long LEAST_REORDER = 20 * Time.MILLI;
  private static final double REORDER_MEMORY = 5.0 * Time.SECOND;

  /** Beyond this, an INVITE that was overtaken after its 100 is ringing, whatever else is seen. */
  private static final long MOST_CALL_REORDER = 250 * Time.MILLI;

  private final Server server;
  private final Plan plan;
  private final Tally tally;
  private final Front[] fronts = new Front[Front.COUNT];
  private final TicketList[] unheard = new TicketList[Front.LANES];
  private final TicketList trying = new TicketList();
  private final TicketList presumed = new TicketList();
  private final TicketList newlyLost = new TicketList();
  private final TicketList lost = new TicketList();
  private final RingAudit audit = new RingAudit();
  private boolean apart;
  private long quickestTrying = Long.MAX_VALUE;
  private long ownReorder;
  private long reorder;
  private int following;
  private int size;

  Backlog(Server server, Tally tally) {
    this.server = server;
    this.tally = tally;
    plan = server.plan;
    for (int i = 0; i < Front.COUNT; i++) {
      fronts[i] = new Front(i, tally);
    }
    for (int i = 0; i < Front.LANES; i++) {
      unheard[i] = new TicketList();
    }
  }

  /** How many requests of admitted calls are in the backlog. */
  int following() {
    return following;
  }

  /** Whether answers have lately come in order, so that a request found lost surely is. */
  boolean inOrder() {
    return reorder < LEAST_REORDER;
  }

  void onSent(Ticket ticket, long now) {
    ticket.sentAt = now;
    ticket.queuedAt = now;
    ticket.drained = server.backlog() <= plan.drainedLevel;
    if (ticket.drained) {
      tally.add(Count.DRAINED_SENT, 1);
    }
    if (ticket.kind != Work.CALL) {
      tally.add(Count.WITNESSES, 1);
    }
    move(ticket, ticket.isProbe() ? State.PROBING : State.UNHEARD);
  }

  void onResent(Ticket ticket, long now) {
    ticket.copied = true;
    if (ticket.isLost()) {
      ticket.queuedAt = now;
      move(ticket, State.UNHEARD);
    }
  }

  void onTrying(Ticket ticket, long now) {
    onFirstResponse(ticket, now);
    long trip = now - ticket.sentAt;
    quickestTrying = Math.min(quickestTrying, trip);
    if (!apart && !ticket.copied && trip - quickestTrying > LEAST_REORDER + 2 * reorder) {
      fronts[Front.WITNESSES].advance(ticket.sentAt, now);
      ticket.witnessTrip = trip;
      sample(ticket, now);
      complete(ticket, State.PRESUMED);
    } else {
      move(ticket, State.TRYING);
    }
    sweep(ticket.lane, now);
  }

  /** The first real answer has come, from behind the server's queue. */
  void onAnswer(Ticket ticket, long now) {
    boolean rang = ticket.state == State.PRESUMED || ticket.state == State.RINGING;
    if (ticket.isUnheard()) {
      onFirstResponse(ticket, now);
    }
    if (ticket.kind == Work.CALL) {
      onCallAnswered(ticket, now);
    } else {
      fronts[Front.WITNESSES].advance(ticket.sentAt, now);
    }
    boolean skippedQueue =
        apart && ticket.kind != Work.CALL && now - ticket.sentAt < plan.waitedNanos;
    if (!rang && !skippedQueue) {
      sample(ticket, now);
      // A probe answered from in front of the queue must not pass for progress.
      tally.add(Count.COMPLETED, ticket.isProbe() ? 0 : 1);
    }
    move(ticket, State.ANSWERED);
    sweep(ticket.lane, now);
  }

  /** Forgets old reordering, learns what the other pools have seen, and applies the rules. */
  void tick(long elapsed, long now) {
    ownReorder = (long) (ownReorder * Math.max(0, 1 - elapsed / REORDER_MEMORY));
    tally.set(Mark.REORDER_NANOS, ownReorder);
    if (apart != plan.callsQueueApart) {
      apart = !apart;
      if (!apart) {
        audit.forget();
      }
      for (Ticket ticket; apart && (ticket = presumed.last()) != null; ) {
        move(ticket, State.TRYING);
        trying.remove(ticket);
        trying.addFirst(ticket);
      }
    }
    reorder = server.greatest(Mark.REORDER_NANOS);
    if (size == 0) {
      return;
    }
    for (Tally other : server.tallies) {
      for (int i = 0; other != tally && i < Front.COUNT; i++) {
        fronts[i].adopt(other);
      }
    }
    for (int lane = 0; lane < Front.LANES; lane++) {
      sweep(lane, now);
    }
  }

  /** The server is down: what it had begun is no longer in any queue. */
  void onDown() {
    for (Ticket ticket; (ticket = trying.first()) != null; ) {
      move(ticket, State.ANSWERED);
    }
  }

  /** Some new work that was sent before {@code before} and has had no response. */
  @Nullable Ticket unheardNewWork(long before) {
    Ticket found = newWorkIn(lost, before);
    for (int lane = 0; found == null && lane < Ticket.DIALOG_LANE; lane++) {
      found = newWorkIn(unheard[lane], before);
    }
    return found;
  }

  /** Whether an INVITE older than {@code ticket} has had no response. */
  boolean skippedCall(Ticket ticket) {
    Ticket oldest = unheard[Ticket.CALL_LANE].first();
    return oldest != null && oldest.sentAt < ticket.sentAt;
  }

  /** The next ticket found lost since the last call, if any. */
  @Nullable Ticket nextLost() {
    Ticket ticket = newlyLost.first();
    if (ticket != null) {
      move(ticket, State.LOST);
    }
    return ticket;
  }

  /** Changes a ticket's state, and keeps the lists and counts true to it. */
  void move(Ticket ticket, State next) {
    account(ticket, -1);
    TicketList from = listOf(ticket);
    if (from != null) {
      from.remove(ticket);
    }
    ticket.state = next;
    TicketList to = listOf(ticket);
    if (to != null) {
      to.addLast(ticket);
    }
    account(ticket, 1);
  }

  private void onFirstResponse(Ticket ticket, long now) {
    if (!ticket.isProbe()) {
      learnReorder(ticket, fronts[ticket.lane].overdue(ticket.sentAt, now));
      fronts[ticket.lane].advance(ticket.sentAt, now);
    }
  }

  private void onCallAnswered(Ticket ticket, long now) {
    Front calls = fronts[Front.CALLS];
    boolean witnessed = ticket.witnessTrip > 0;
    long ringNanos = Math.max(0, now - ticket.sentAt - ticket.witnessTrip);
    long overdue = calls.overdue(ticket.sentAt, now);
    if (apart) {
      // Where calls do not ring, being overtaken means only that there are several queues.
      learnReorder(
          ticket,
          audit.leastNanos() < 2 * RingAudit.NOTICEABLE ? Math.min(MOST_CALL_REORDER, overdue) : 0);
    } else if (overdue < 0 && !ticket.copied && audit.outgrown(ringNanos, witnessed)) {
      tally.set(Mark.RING_NANOS, audit.leastNanos());
      tally.set(Mark.HIDDEN_QUEUE, now);
    }
    if (ticket.state == State.RINGING || (witnessed && ringNanos > RingAudit.NOTICEABLE)) {
      tally.set(Mark.RANG, now);
    }
    tally.set(Mark.CALL_ANSWERED, now);
    calls.advance(ticket.sentAt, now);
  }

  private void learnReorder(Ticket ticket, long overdue) {
    // After a copy, nobody can tell which of the two was answered (Karn's rule).
    if (!ticket.copied && overdue > ownReorder) {
      ownReorder = overdue;
      reorder = Math.max(reorder, overdue);
    }
  }

  private void sweep(int lane, long now) {
    long allowance = 2 * reorder;
    for (Ticket ticket; (ticket = unheard[lane].first()) != null; ) {
      if (ticket.queuedAt >= plan.lostBefore
          && fronts[lane].overdue(ticket.queuedAt, now) < LEAST_REORDER + allowance) {
        break;
      }
      move(ticket, State.NEWLY_LOST);
    }
    Front calls = fronts[Front.CALLS];
    for (Ticket ticket; (ticket = trying.first()) != null; ) {
      if (calls.overdue(ticket.sentAt, now) >= LEAST_REORDER + allowance) {
        if (apart) {
          sample(ticket, now);
        }
        complete(ticket, State.RINGING);
      } else if (!apart && fronts[Front.WITNESSES].overdue(ticket.sentAt, now) >= allowance) {
        ticket.witnessTrip = fronts[Front.WITNESSES].trip();
        complete(ticket, State.PRESUMED);
      } else {
        break;
      }
    }
    for (Ticket ticket; (ticket = presumed.first()) != null; ) {
      if (calls.overdue(ticket.sentAt, now) < 2 * MOST_CALL_REORDER) {
        break;
      }
      move(ticket, State.RINGING);
    }
  }

  private void complete(Ticket ticket, State next) {
    tally.add(Count.COMPLETED, 1);
    move(ticket, next);
  }

  private void sample(Ticket ticket, long now) {
    if (ticket.copied) {
      // Its round trip is in doubt, but if it was never found lost it has surely waited.
      tally.add(Count.WAITED_COPIES, ticket.queuedAt == ticket.sentAt ? 1 : 0);
      return;
    }
    long trip = now - ticket.sentAt;
    tally.add(Count.SAMPLE_NANOS, trip);
    tally.add(Count.SAMPLES, 1);
    if (trip > plan.waitedNanos) {
      tally.add(Count.WAITED, 1);
    }
    if (ticket.drained) {
      tally.add(Count.DRAINED_NANOS, trip);
      tally.add(Count.DRAINED_SAMPLES, 1);
    }
  }

  private void account(Ticket ticket, int sign) {
    if (ticket.state == State.TRYING) {
      tally.add(Count.TRYING, sign);
    } else if (ticket.state != State.UNHEARD) {
      return;
    }
    size += sign;
    tally.addBacklog(sign);
    if (!ticket.fresh) {
      following += sign;
    }
  }

  private @Nullable TicketList listOf(Ticket ticket) {
    return switch (ticket.state) {
      case UNHEARD -> unheard[ticket.lane];
      case TRYING -> trying;
      case PRESUMED -> presumed;
      case NEWLY_LOST -> newlyLost;
      case LOST -> lost;
      case NEW, HELD, PROBING, RINGING, ANSWERED, CLOSED -> null;
    };
  }

  private static @Nullable Ticket newWorkIn(TicketList list, long before) {
    for (Ticket ticket = list.first(); ticket != null; ticket = ticket.next) {
      if (ticket.fresh && ticket.sentAt < before) {
        return ticket;
      }
    }
    return null;
  }
}
