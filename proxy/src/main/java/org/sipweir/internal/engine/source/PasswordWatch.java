package org.sipweir.internal.engine.source;

import java.net.InetAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.sipweir.internal.engine.policy.Policy;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.engine.policy.SourceKey;
import org.sipweir.internal.engine.policy.SourceRules;
import org.sipweir.internal.engine.telemetry.Cause;
import org.sipweir.internal.engine.telemetry.Telemetry;
import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.StatusCode;
import org.sipweir.internal.sip.routing.Arrival;
import org.sipweir.internal.sip.transaction.Keys;

/**
 * Tells a rejected password from an ordinary challenge by what one event loop's backends answer,
 * and bans a source that keeps guessing.
 */
public final class PasswordWatch {
  private static final List<String> ECHOED = List.of("nonce", "opaque");

  private final SourceBook book;
  private final Keys keys;
  private final Supplier<Settings> settings;
  private final LongSupplier wallMillis;
  private final Telemetry telemetry;

  public PasswordWatch(
      SourceBook book,
      Keys keys,
      Supplier<Settings> settings,
      LongSupplier wallMillis,
      Telemetry telemetry) {
    this.book = book;
    this.keys = keys;
    this.settings = settings;
    this.wallMillis = wallMillis;
    this.telemetry = telemetry;
  }

  /** A backend has challenged a caller's request, or given its final response to credentials. */
  public void onAnswer(Arrival request, SipMessage response, String backend, long nowNanos) {
    int status = response.status();
    SipMessage sent = request.message();
    boolean challenge = StatusCode.isChallenge(status);

    boolean proxy = challenge ? status == 407 : !sent.has(Header.AUTHORIZATION);
    List<Span> credentials = sent.values(proxy ? Header.PROXY_AUTHORIZATION : Header.AUTHORIZATION);
    List<Span> asked = response.values(proxy ? Header.PROXY_AUTHENTICATE : Header.WWW_AUTHENTICATE);
    long source = SourceKey.key(request.source());
    if (status / 100 == 2) {
      valuesOf("nonce", credentials)
          .forEach(nonce -> book.challenges.onMet(keys.of(nonce), source));
    } else if ((challenge || status == 403) && isAttempt(credentials, source) && !isStale(asked)) {
      onFailure(request, credentials, backend, nowNanos);
    }
    for (String name : ECHOED) {
      valuesOf(name, asked).forEach(value -> book.challenges.onSent(keys.of(value), source));
    }
  }

  /** IMS phones begin with an empty nonce, and many try again with one that has served before. */
  private boolean isAttempt(List<Span> credentials, long source) {
    return valuesOf("nonce", credentials).stream()
        .anyMatch(nonce -> !book.challenges.wasMet(keys.of(nonce), source));
  }

  private static boolean isStale(List<Span> challenge) {
    return valuesOf("stale", challenge).stream().anyMatch(value -> value.is("true"));
  }

  private void onFailure(Arrival request, List<Span> credentials, String backend, long nowNanos) {
    InetAddress address = request.source();
    long source = SourceKey.key(address);
    book.table.onFailedAuthentication(source, address, nowNanos);
    book.customers.of(address).forEach(Customer::onFailedAuthentication);
    boolean proven =
        request.flow().isStream()
            || ECHOED.stream()
                .flatMap(name -> valuesOf(name, credentials).stream())
                .anyMatch(value -> book.challenges.wentOnlyTo(keys.of(value), source));
    Policy policy = settings.get().policy();
    if (!proven || policy.isTrunk(address) || policy.trusts(address)) {
      return;
    }
    telemetry.refused(request.message(), address, Cause.BAD_CREDENTIALS, backend);
    SourceRules.Rate rate = policy.sources().banAfter();
    if (rate != null && book.guessers.reaches(rate, source, nowNanos)) {
      Duration time = policy.sources().banTime();
      if (book.bans.put(
          new Ban(SourceKey.range(address), wallMillis.getAsLong() + time.toMillis(), true))) {
        telemetry.event(
            SourceKey.name(source),
            "banned for %d s after %d rejected passwords"
                .formatted(time.toSeconds(), rate.count()));
      }
    }
  }

  /** The values of one digest parameter that are not empty, without their quotes. */
  private static List<Span> valuesOf(String name, List<Span> items) {
    List<Span> found = new ArrayList<>(1);
    for (Span item : items) {
      Span key = item.before('=');
      Span value = item.after('=').unquoted();
      // The first parameter follows the scheme.
      if ((key.is(name) || key.afterFirstWord().is(name)) && !value.isEmpty()) {
        found.add(value);
      }
    }
    return found;
  }
}
