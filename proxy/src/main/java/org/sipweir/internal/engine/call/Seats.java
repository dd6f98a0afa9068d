package org.sipweir.internal.engine.call;

import java.util.List;
import java.util.Objects;
import org.sipweir.internal.engine.rows.NumberStacks;
import org.sipweir.internal.engine.rows.RowObjects;
import org.sipweir.internal.engine.rows.Rows;
import org.sipweir.internal.engine.source.Customer;
import org.sipweir.internal.engine.source.Seat;
import org.sipweir.internal.engine.source.SourceBook;

/** The {@link Seat}s of a table's calls, by the calls' rows. */
final class Seats {
  private final NumberStacks places = new NumberStacks();
  private final RowObjects<List<Customer>> customers = new RowObjects<>();
  private final Rows calls;
  private final SourceBook book;

  Seats(Rows calls, SourceBook book) {
    this.calls = calls;
    this.book = book;
  }

  long bytes() {
    return places.bytes();
  }

  void take(int call, Seat seat) {
    int top = places.push(calls.getInt(call, CallRow.SEATS), seat.place());
    customers.set(top, seat.customers());
    calls.putInt(call, CallRow.SEATS, top);
    calls.putInt(call, CallRow.SEAT_COUNT, calls.getInt(call, CallRow.SEAT_COUNT) + 1);
  }

  /** Leaves a call's latest seats, until it has no more than so many. */
  void keep(int call, int most) {
    for (int count = calls.getInt(call, CallRow.SEAT_COUNT); count > most; count--) {
      int top = calls.getInt(call, CallRow.SEATS);
      book.leave(new Seat(places.peek(top), Objects.requireNonNull(customers.take(top))));
      calls.putInt(call, CallRow.SEATS, places.pop(top));
      calls.putInt(call, CallRow.SEAT_COUNT, count - 1);
    }
  }
}
