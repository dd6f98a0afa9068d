package org.sipweir.internal.engine.call;

import java.net.InetAddress;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.backend.BackendLink;
import org.sipweir.internal.sip.message.Header;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.StatusCode;
import org.sipweir.internal.sip.routing.Arrival;
import org.sipweir.internal.sip.routing.KeptRequest;
import org.sipweir.internal.sip.routing.Signed;
import org.sipweir.internal.sip.routing.Token;

/**
 * Keeps a {@link Call}'s backend, dialogs and place in the count true to what one request and its
 * responses show.
 */
public final class CallTracker {
  private record Move(Token dialog, Token way) {}

  private final CallTable table;
  private final Call call;
  private final boolean startsCall;
  private long lastDialog;

  // What the end of the request depends on.
  private @Nullable InetAddress source;
  private boolean hasToTag;
  private boolean hasCredentials;
  private boolean isBye;
  private @Nullable Move move;

  CallTracker(CallTable table, Call call, boolean startsCall, Arrival request) {
    this(table, call, startsCall, 0);
    source = request.source();
    hasToTag = request.hasToTag();
    hasCredentials = request.message().hasCredentials();
    isBye = request.method() == Method.BYE;
    lastDialog = isBye ? table.keys.dialog(request.message()) : 0;
  }

  CallTracker(CallTable table, Call call, boolean startsCall, long lastDialog) {
    this.table = table;
    this.call = call;
    this.startsCall = startsCall;
    this.lastDialog = lastDialog;
  }

  public long key() {
    return call.key;
  }

  /** The dialog that an INVITE's latest 2xx has made, or that a BYE is to end. */
  public long lastDialog() {
    return lastDialog;
  }

  /** Whether the request is the INVITE of a new call. */
  public boolean startsCall() {
    return startsCall;
  }

  /**
   * The request goes to a backend: at first, and again after each failover.
   *
   * @param signed the token that it carries, if any
   * @param link null for a backend that has left the pool
   */
  public void onInward(
      Arrival request, @Nullable Signed signed, @Nullable BackendLink link, long nowNanos) {
    call.assign(link);
    if (startsCall && signed != null) {
      call.count(nowNanos);
      call.setCaller(table.keys.of(request.message().tag(Header.FROM)), signed);
      table.challenges.onInvite(request);
    }
  }

  /**
   * The request comes from a dialog's outside party, and gives its address anew. Only a move that
   * is accepted counts, although Asterisk takes the new Contact even from a request that it
   * rejects.
   */
  public void onTargetRefresh(Arrival request, Token dialog) {
    Token way = request.wayBack(dialog);
    Token before = Objects.requireNonNullElse(call.wayOf(dialog), dialog);
    if (!way.equals(before)) {
      call.setWay(dialog, before);
      move = new Move(dialog, way);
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
    if (startsCall && response.status() < 200 && !response.tag(Header.TO).isEmpty()) {
      call.list(table.keys.dialog(response));
    }
    if (move != null && success) {
      call.setWay(move.dialog(), move.way());
      move = null;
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

  /** A backend's final response has been passed on to a caller. */
  public void onAnswer(KeptRequest request, SipMessage response, BackendLink from, long nowNanos) {
    if (hasCredentials || StatusCode.isChallenge(response.status())) {
      table.passwords.onAnswer(request.get(), response, from.backend().name(), nowNanos);
    }
  }

  /** The request has its final status, whether from the next hop or from sipweir. */
  public void onFinalStatus(int status, boolean inward, long nowNanos) {
    BackendLink link = call.link();
    if (startsCall && inward && link != null && source != null) {
      table.challenges.onFinalStatus(
          call.key, source, hasCredentials, status, link.backend().name(), nowNanos);
    }
    boolean challenged = StatusCode.isChallenge(status);
    if (challenged && inward && !hasToTag) {
      call.onChallenge();
    } else if (!challenged && isBye) {
      call.removeDialog(lastDialog, nowNanos);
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
    long dialog = table.keys.dialog(answer);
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
