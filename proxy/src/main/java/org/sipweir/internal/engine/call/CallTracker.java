package org.sipweir.internal.engine.call;

import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.backend.BackendLink;
import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.routing.Arrival;
import org.sipweir.internal.sip.routing.Forwarder;
import org.sipweir.internal.sip.transaction.Keys;
import org.sipweir.internal.sip.transport.Flow;

/**
 * Keeps a {@link Call}'s backend, dialogs and place in the count true to what one request and its
 * responses show.
 */
public final class CallTracker {
  private final Call call;
  private final Keys keys;
  private final boolean startsCall;
  private long lastDialog;

  CallTracker(Call call, Keys keys, boolean startsCall) {
    this.call = call;
    this.keys = keys;
    this.startsCall = startsCall;
  }

  /** Whether the request is the INVITE of a new call. */
  public boolean startsCall() {
    return startsCall;
  }

  /**
   * The request goes to a backend: at first, and again after each failover.
   *
   * @param link null for a backend that has left the pool
   */
  public void onInward(Arrival request, Flow to, @Nullable BackendLink link, long nowNanos) {
    call.assign(link);
    if (startsCall) {
      call.count(nowNanos);
      call.setCaller(
          keys.of(request.message().tag(Header.FROM)), Forwarder.callerToken(request, to));
    }
  }

  /** The request comes from a backend. */
  public void onOutward(Arrival request, @Nullable BackendLink from) {
    call.assign(from);
    if (startsCall) {
      call.count(request.nanos());
      describe(request.message(), false);
    }
  }

  /**
   * A response has been passed on.
   *
   * @param from the backend that gave it, or null if it came from outside
   */
  public void onResponse(SipMessage response, @Nullable BackendLink from, long nowNanos) {
    boolean success = response.status() / 100 == 2;
    boolean accepted = success && response.method() == Method.INVITE;
    if (startsCall && from != null && response.status() < 300) {
      describe(response, accepted);
    }
    // A re-INVITE is the first that is heard of a call from before a restart.
    if (accepted && (startsCall || !call.wasAnswered())) {
      noteDialog(response, from, nowNanos);
    }
    CountedCall counted = call.counted();
    if (counted != null && success) {
      counted.onAlive(nowNanos);
    }
  }

  /** The request has its final status, whether from the next hop or from sipweir. */
  public void onFinalStatus(Arrival request, int status, boolean inward, long nowNanos) {
    boolean challenged = status == 401 || status == 407;
    if (challenged && inward && !request.hasToTag()) {
      call.onChallenge();
    } else if (!challenged && request.method() == Method.BYE) {
      call.removeDialog(keys.dialog(request.message()), nowNanos);
    }
  }

  /** The request is no longer pending. A 2xx to INVITE may still follow. */
  public void onDone(long nowNanos) {
    call.onRequestDone(startsCall, nowNanos);
  }

  private void describe(SipMessage fromBackend, boolean last) {
    CountedCall counted = call.counted();
    if (counted != null) {
      counted.describe(fromBackend, last);
    }
  }

  private void noteDialog(SipMessage answer, @Nullable BackendLink from, long nowNanos) {
    long dialog = keys.dialog(answer);
    // A repeat of the 2xx must not bring back a dialog that has ended since.
    if (dialog != lastDialog) {
      lastDialog = dialog;
      call.assign(from);
      call.addDialog(dialog);
      call.count(nowNanos);
      call.rest(nowNanos);
      CountedCall counted = call.counted();
      if (counted != null) {
        counted.onAnswered(from == null ? null : answer, nowNanos);
      }
    }
  }
}
