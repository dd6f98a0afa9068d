package org.sipweir.control;

import org.jspecify.annotations.Nullable;

/** Tickets in order, linked through themselves, so that joining and leaving allocate nothing. */
final class TicketList {
  private @Nullable Ticket first;
  private @Nullable Ticket last;
  private int size;

  @Nullable Ticket first() {
    return first;
  }

  @Nullable Ticket last() {
    return last;
  }

  int size() {
    return size;
  }

  void addLast(Ticket ticket) {
    link(last, ticket, null);
  }

  void addFirst(Ticket ticket) {
    link(null, ticket, first);
  }

  void remove(Ticket ticket) {
    join(ticket.previous, ticket.next);
    ticket.previous = null;
    ticket.next = null;
    size--;
  }

  private void link(@Nullable Ticket before, Ticket ticket, @Nullable Ticket after) {
    join(before, ticket);
    join(ticket, after);
    size++;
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
