package org.sipweir.internal.engine.source;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** One call's place among the calls of its source. It is left once. */
public final class Seat {
  private final BusiestSources.@Nullable Slot slot;
  private final List<Customer> customers;

  /** The seat that the same call took before this one, if it still has that. */
  private @Nullable Seat earlier;

  /** The customers have counted it already. */
  Seat(BusiestSources.@Nullable Slot slot, List<Customer> customers) {
    this.slot = slot;
    this.customers = customers;
    if (slot != null) {
      slot.addCalls(1);
    }
  }

  /** Joins a call's other seats, of which {@code latest} is the newest. */
  public Seat after(@Nullable Seat latest) {
    earlier = latest;
    return this;
  }

  /** Returns the seat before it. */
  public @Nullable Seat leave() {
    for (int i = 0; i < customers.size(); i++) {
      customers.get(i).leave();
    }
    if (slot != null) {
      slot.addCalls(-1);
    }
    return earlier;
  }
}
