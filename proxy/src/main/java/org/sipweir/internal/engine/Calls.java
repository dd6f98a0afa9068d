package org.sipweir.internal.engine;

import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.observe.Observer;
import org.sipweir.internal.observe.Tally;
import org.sipweir.internal.transaction.Keys;
import org.sipweir.internal.transaction.TimerWheel;

/**
 * One event loop's {@link Call}s. When memory is short the oldest is forgotten, which costs nothing
 * if its ends honour Record-Route.
 */
final class Calls {
  private static final int BYTES_PER_CALL = 1_000;

  final TimerWheel wheel;
  final Keys keys;
  final Probes probes;
  private final Map<Long, Call> byKey = new LinkedHashMap<>();
  private final Observer observer;
  private final long limit;

  Calls(TimerWheel wheel, Keys keys, Probes probes, Observer observer, long memoryBytes) {
    this.wheel = wheel;
    this.keys = keys;
    this.probes = probes;
    this.observer = observer;
    limit = Math.max(1, memoryBytes / BYTES_PER_CALL);
  }

  int size() {
    return byKey.size();
  }

  @Nullable Call find(long key) {
    return byKey.get(key);
  }

  Call open(long key, long nowNanos) {
    Call call = byKey.get(key);
    if (call == null) {
      if (byKey.size() >= limit) {
        observer.count(Tally.LIMIT_CALLS);
        remove(byKey.values().iterator().next());
      }
      call = new Call(this, key, nowNanos);
      byKey.put(key, call);
      call.rest(nowNanos);
    }
    return call;
  }

  boolean contains(Call call) {
    return call.equals(byKey.get(call.key));
  }

  void remove(Call call) {
    call.onForgotten();
    wheel.clear(call);
    byKey.remove(call.key, call);
  }
}
