package org.sipweir.internal.engine.source;

import java.util.List;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.engine.policy.Urgency;
import org.sipweir.internal.engine.telemetry.Cause;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.engine.telemetry.Telemetry;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.routing.Arrival;

/**
 * Holds one event loop's callers to their bans and limits, and enters what becomes of their work.
 */
public final class SourceCheck {
  private final SourceBook book;
  private final Supplier<Settings> settings;
  private final LongSupplier wallMillis;
  private final Telemetry telemetry;

  public SourceCheck(
      SourceBook book, Supplier<Settings> settings, LongSupplier wallMillis, Telemetry telemetry) {
    this.book = book;
    this.settings = settings;
    this.wallMillis = wallMillis;
    this.telemetry = telemetry;
  }

  /** One phone's wrong password must not cut a whole office off from the emergency services. */
  public boolean isBanned(Arrival request) {
    Ban ban = book.bans.of(request.source(), wallMillis);
    return ban != null
        && !(ban.automatic()
            && request.method() == Method.INVITE
            && Urgency.isEmergency(request.message().requestUri(), settings.get().policy()));
  }

  /** The limit of its source that forbids a new call, or null. */
  public @Nullable Cause objection(Arrival invite) {
    for (Customer customer : book.customers.of(invite.source())) {
      Cause objection = customer.objection(true, invite.nanos());
      if (objection != null) {
        return isEmergency(invite) ? null : objection;
      }
    }
    return null;
  }

  /**
   * Counts a call for its source, or refuses it and returns null.
   *
   * @param isNew false if it answers a challenge
   * @param isSequel whether it takes the place of a call that is up
   */
  public @Nullable Seat seat(Arrival invite, boolean isNew, boolean isSequel) {
    List<Customer> customers = book.customers.of(invite.source());
    boolean exempt = isSequel || isEmergency(invite);
    for (int i = 0; i < customers.size(); i++) {
      Cause objection = customers.get(i).enter(isNew, exempt, invite.nanos());
      if (objection != null) {
        customers.subList(0, i).forEach(Customer::leave);
        onRefused(invite, objection, null);
        return null;
      }
    }
    return new Seat(book.table.slotOf(invite.source(), invite.nanos()), customers);
  }

  private boolean isEmergency(Arrival invite) {
    return Urgency.isEmergency(invite.message().requestUri(), settings.get().policy());
  }

  public void onAdmitted(Arrival request) {
    book.table.onOffered(request.source(), true, request.nanos());
    book.customers.of(request.source()).forEach(Customer::onAdmitted);
  }

  /** Enters a refusal; {@code backend} is the one that was considered, if any was. */
  public void onRefused(Arrival request, Cause cause, @Nullable String backend) {
    book.table.onOffered(request.source(), false, request.nanos());
    for (Customer customer : book.customers.of(request.source())) {
      customer.onRefused(cause);
    }
    telemetry.refused(request.message(), request.source(), cause, backend);
    switch (cause) {
      case BANNED -> telemetry.count(Counter.BANNED);
      case DRAINING -> turnedAway(Counter.REFUSED_DRAINING, request);
      case MAX_TRANSACTIONS -> turnedAway(Counter.LIMIT_TRANSACTIONS, request);
      case MAX_CALLS, MAX_RATE -> turnedAway(Counter.REFUSED_SOURCE_LIMIT, request);
      default -> {} // the control counts its own
    }
  }

  private void turnedAway(Counter why, Arrival request) {
    telemetry.count(why);
    if (request.method() == Method.INVITE) {
      telemetry.count(Counter.CALL_TURNED_AWAY);
    } else if (request.method() == Method.REGISTER) {
      telemetry.count(Counter.REGISTER_TURNED_AWAY);
    }
  }
}
