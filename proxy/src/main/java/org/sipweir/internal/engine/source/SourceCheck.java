package org.sipweir.internal.engine.source;

import java.net.InetAddress;
import java.util.List;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.policy.Policy;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.engine.policy.SourceKey;
import org.sipweir.internal.engine.policy.Urgency;
import org.sipweir.internal.engine.telemetry.Cause;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.engine.telemetry.Telemetry;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.routing.Arrival;
import org.sipweir.internal.sip.transport.RecentAddresses;

/**
 * Holds one event loop's callers to their bans and limits, and enters what becomes of their work.
 */
public final class SourceCheck {
  /** What the rules say of one address. It is valid until another address is asked about. */
  public static final class Standing {
    private long key;
    private double weight;
    private boolean heard;

    /** Whether some ban holds it, which may have run out. */
    private boolean listed;

    private List<Customer> customers = List.of();

    /** Its {@link SourceKey}. */
    public long key() {
      return key;
    }

    public double weight() {
      return weight;
    }
  }

  private final RecentAddresses<Standing> standings =
      new RecentAddresses<>(Standing::new, this::lookUp);
  private final SourceBook book;
  private final Supplier<Settings> settings;
  private final LongSupplier wallMillis;
  private final Telemetry telemetry;

  // The rules that the standings were worked out from.
  private @Nullable Policy policy;
  private @Nullable Object contracts;
  private long bans;

  public SourceCheck(
      SourceBook book, Supplier<Settings> settings, LongSupplier wallMillis, Telemetry telemetry) {
    this.book = book;
    this.settings = settings;
    this.wallMillis = wallMillis;
    this.telemetry = telemetry;
  }

  public Standing standingOf(Arrival request) {
    return standingOf(request.source());
  }

  @SuppressWarnings("ReferenceEquality") // rules are replaced, never changed
  public Standing standingOf(InetAddress source) {
    Policy inForce = settings.get().policy();
    if (policy != inForce || contracts != book.customers.edition() || bans != book.bans.changes()) {
      policy = inForce;
      contracts = book.customers.edition();
      bans = book.bans.changes();
      standings.clear();
    }
    return standings.get(source);
  }

  private void lookUp(InetAddress source, Standing standing) {
    Policy inForce = settings.get().policy();
    standing.key = SourceKey.key(source);
    standing.weight = inForce.weightOf(source);
    standing.heard = inForce.hears(source);
    standing.listed = book.bans.concerns(source);
    standing.customers = book.customers.of(source);
  }

  public boolean isHeard(Arrival request) {
    return standingOf(request).heard;
  }

  /** One phone's wrong password must not cut a whole office off from the emergency services. */
  public boolean isBanned(Arrival request) {
    Ban ban = standingOf(request).listed ? book.bans.of(request.source(), wallMillis) : null;
    return ban != null
        && !(ban.automatic()
            && request.method() == Method.INVITE
            && Urgency.isEmergency(request.message().requestUri(), settings.get().policy()));
  }

  /** The limit of its source that forbids a new call, or null. */
  public @Nullable Cause objection(Arrival invite) {
    List<Customer> customers = standingOf(invite).customers;
    for (int i = 0; i < customers.size(); i++) {
      Cause objection = customers.get(i).objection(true, invite.nanos());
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
    Standing standing = standingOf(invite);
    List<Customer> customers = standing.customers;
    boolean exempt = isSequel || isEmergency(invite);
    for (int i = 0; i < customers.size(); i++) {
      Cause objection = customers.get(i).enter(isNew, exempt, invite.nanos());
      if (objection != null) {
        customers.subList(0, i).forEach(Customer::leave);
        onRefused(invite, objection, null);
        return null;
      }
    }
    return new Seat(book.table.onCall(standing.key, invite.source(), invite.nanos()), customers);
  }

  private boolean isEmergency(Arrival invite) {
    return Urgency.isEmergency(invite.message().requestUri(), settings.get().policy());
  }

  public void onAdmitted(Arrival request) {
    Standing standing = standingOf(request);
    book.table.onOffered(standing.key, request.source(), true, request.nanos());
    for (int i = 0; i < standing.customers.size(); i++) {
      standing.customers.get(i).onAdmitted();
    }
  }

  /** Enters a refusal; {@code backend} is the one that was considered, if any was. */
  public void onRefused(Arrival request, Cause cause, @Nullable String backend) {
    Standing standing = standingOf(request);
    book.table.onOffered(standing.key, request.source(), false, request.nanos());
    for (int i = 0; i < standing.customers.size(); i++) {
      standing.customers.get(i).onRefused(cause);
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
