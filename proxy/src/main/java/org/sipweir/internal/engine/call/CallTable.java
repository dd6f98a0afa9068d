package org.sipweir.internal.engine.call;

import io.netty.util.collection.LongObjectHashMap;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.backend.Probes;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.engine.source.PasswordWatch;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.engine.telemetry.Telemetry;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.routing.Arrival;
import org.sipweir.internal.sip.transaction.Keys;
import org.sipweir.internal.sip.transaction.TimerWheel;

/**
 * One event loop's {@link Call}s. When memory is short the oldest is forgotten, which costs nothing
 * if its ends honour Record-Route.
 */
public final class CallTable {
  private static final int BYTES_PER_CALL = 1_000;
  private static final List<String> TAGS = List.of("to-tag", "from-tag", "local-tag", "remote-tag");

  final TimerWheel wheel;
  final Keys keys;
  final Probes probes;
  final DialogDirectory directory;
  final ChallengeWatch challenges;
  final PasswordWatch passwords;
  private final LongObjectHashMap<Call> byKey = new LongObjectHashMap<>();
  private final Telemetry telemetry;
  private final long limit;
  private @Nullable Call oldest;
  private @Nullable Call newest;

  public CallTable(
      TimerWheel wheel,
      Keys keys,
      Probes probes,
      DialogDirectory directory,
      PasswordWatch passwords,
      Supplier<Settings> settings,
      Telemetry telemetry,
      long memoryBytes) {
    this.wheel = wheel;
    this.keys = keys;
    this.probes = probes;
    this.directory = directory;
    this.passwords = passwords;
    challenges = new ChallengeWatch(settings, telemetry);
    this.telemetry = telemetry;
    limit = Math.max(1, memoryBytes / BYTES_PER_CALL);
  }

  public int size() {
    return byKey.size();
  }

  public @Nullable Call find(long key) {
    return byKey.get(key);
  }

  /** The entry of the dialog that a request names, on whichever loop, or null. */
  public DialogDirectory.@Nullable Entry namedBy(SipMessage request) {
    Span named = request.namedDialog();
    if (named.isEmpty()) {
      return null;
    }
    long dialog = 0;
    for (Span parameter : named.parameters()) {
      for (String tag : TAGS) {
        dialog += parameter.isNamed(tag) ? keys.of(parameter.after('=')) : 0;
      }
    }
    return directory.find(keys.of(named.before(';')), dialog);
  }

  public void tick(long nowNanos) {
    challenges.tick(nowNanos);
  }

  public Call open(long key, long nowNanos) {
    Call call = byKey.get(key);
    if (call == null) {
      if (byKey.size() >= limit && oldest != null) {
        telemetry.count(Counter.LIMIT_CALLS);
        remove(oldest);
      }
      call = new Call(this, key, nowNanos);
      add(call);
      call.rest(nowNanos);
    }
    return call;
  }

  /** Enters a request in its call, which is kept until the tracker is told that it is done. */
  public CallTracker track(Arrival request, boolean startsCall) {
    Call call = open(request.callKey(), request.nanos());
    call.onRequest(startsCall);
    return new CallTracker(this, call, startsCall, request);
  }

  /** A tracker for one more 2xx to an INVITE that is done, or null if its call is forgotten. */
  public @Nullable CallTracker resume(long key, boolean startsCall, long lastDialog) {
    Call call = byKey.get(key);
    return call == null ? null : new CallTracker(this, call, startsCall, lastDialog);
  }

  private void add(Call call) {
    byKey.put(call.key, call);
    call.inTable = true;
    join(newest, call);
    newest = call;
  }

  void remove(Call call) {
    call.onForgotten();
    call.unlist();
    wheel.clear(call);
    byKey.remove(call.key);
    call.inTable = false;
    join(call.older, call.newer);
    call.older = null;
    call.newer = null;
  }

  private void join(@Nullable Call older, @Nullable Call newer) {
    if (older == null) {
      oldest = newer;
    } else {
      older.newer = newer;
    }
    if (newer == null) {
      newest = older;
    } else {
      newer.older = older;
    }
  }
}
