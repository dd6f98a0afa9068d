package org.sipweir.control;

import org.jspecify.annotations.Nullable;

/** Tickets in order, linked through themselves, so that joining and leaving allocate nothing. */
final class TicketList {
  private @Nullable Ticket first;
  private @Nullable Ticket last;

  @Nullable Ticket first() {
    return first;
  }

  void addLast(Ticket ticket) {
    join(last, ticket);
    join(ticket, null);
  }

  void remove(Ticket ticket) {
    join(ticket.previous, ticket.next);
    ticket.previous = null;
    ticket.next = null;
  }

  private void join(@Nullable Ticket before, @Nullable Ticket after) {
    if (before == null) {
      first = after;
    } else {
      before.next = after;
    }
    if (after == null) {
      last = before;
    } else {
      after.previous = before;
    }
  }
}
