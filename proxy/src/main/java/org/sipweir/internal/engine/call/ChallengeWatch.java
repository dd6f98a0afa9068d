package org.sipweir.internal.engine.call;

import java.net.InetAddress;
import java.time.Duration;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Supplier;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.engine.telemetry.Telemetry;
import org.sipweir.internal.sip.message.StatusCode;
import org.sipweir.internal.sip.routing.Arrival;

/**
 * Reports how each trunk's calls fare with a backend's authentication. A server that knew a trunk
 * by its address no longer sees that, and challenges a peer that has no password to give.
 */
final class ChallengeWatch {
  /** A peer that can answer a challenge does so at once; this leaves room for two lost packets. */
  private static final long PATIENCE_NANOS = Duration.ofSeconds(2).toNanos();

  private static final int MOST_WATCHED = 4096;
  private static final int FORBIDDEN = 403;

  private record Challenge(InetAddress trunk, String backend, long nanos) {}

  private final Map<Long, Challenge> unmet = new LinkedHashMap<>();
  private final Supplier<Settings> settings;
  private final Telemetry telemetry;

  ChallengeWatch(Supplier<Settings> settings, Telemetry telemetry) {
    this.settings = settings;
    this.telemetry = telemetry;
  }

  /** A call's INVITE goes to a backend. */
  void onInvite(Arrival invite) {
    if (!unmet.isEmpty()) {
      unmet.remove(invite.callKey());
    }
  }

  void onFinalStatus(
      long call,
      InetAddress source,
      boolean hadCredentials,
      int status,
      String backend,
      long nowNanos) {
    if (!settings.get().policy().isTrunk(source)) {
      return;
    }
    if (!StatusCode.isChallenge(status)) {
      boolean rejected = status == FORBIDDEN && hadCredentials;
      report(source, backend, rejected);
    } else if (unmet.size() < MOST_WATCHED) {
      unmet.put(call, new Challenge(source, backend, nowNanos));
    }
  }

  void tick(long nowNanos) {
    if (unmet.isEmpty()) {
      return;
    }
    for (Iterator<Challenge> oldestFirst = unmet.values().iterator(); oldestFirst.hasNext(); ) {
      Challenge challenge = oldestFirst.next();
      if (nowNanos - challenge.nanos() < PATIENCE_NANOS) {
        return;
      }
      oldestFirst.remove();
      report(challenge.trunk(), challenge.backend(), true);
    }
  }

  private void report(InetAddress trunk, String backend, boolean lockedOut) {
    telemetry.trunkCall(trunk, backend, settings.get().policy().addressHeader(), lockedOut);
  }
}
