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
import org.sipweir.internal.sip.routing.Stay;
import org.sipweir.internal.sip.routing.Token;
import org.sipweir.internal.sip.transaction.Memo;

/**
 * Keeps a {@link Call}'s backend, dialogs and place in the count true to what one request and its
 * responses show.
 */
public final class CallTracker {
  private record Move(Token dialog, Token way) {}

  private final CallTable table;
  private final Call call;
  private final boolean startsCall;
  private final InetAddress source;
  private final boolean hasToTag;
  private final boolean hasCredentials;
  private final boolean isBye;

  /** The dialog that a BYE is to end. */
  private final long ending;

  /** When it came. The call's length ends there, however long an overloaded server then takes. */
  private final long hungUpNanos;

  private @Nullable Acceptance acceptance;
  private @Nullable Move move;

  /** From then on the call's row is no longer held, and the call must be looked up. */
  private boolean done;

  CallTracker(CallTable table, Call call, boolean startsCall, Arrival request) {
    this.table = table;
    this.call = call;
    this.startsCall = startsCall;
    source = request.source();
    hasToTag = request.hasToTag();
    hasCredentials = request.message().hasCredentials();
    isBye = request.method() == Method.BYE;
    ending = isBye ? table.keys.dialog(request.message()) : 0;
    hungUpNanos = request.nanos();
  }

  /** Reads back what {@link #putAway} wrote. */
  public CallTracker(CallTable table, Memo memo, InetAddress source) {
    this.table = table;
    this.source = source;
    call = table.at((int) memo.number());
    startsCall = memo.flag();
    hasToTag = memo.flag();
    hasCredentials = memo.flag();
    move = memo.referenceOrNull(Move.class);
    isBye = false;
    ending = 0;
    hungUpNanos = 0;
  }

  /** Writes down the tracker of an INVITE that has no final response. Its row stays held. */
  public void putAway(Memo memo) {
    memo.put(call.row()).put(startsCall).put(hasToTag).put(hasCredentials).refer(move);
  }

  /** What follows the 2xx responses, if the request is an INVITE. */
  public Acceptance acceptance() {
    if (acceptance == null) {
      acceptance = new Acceptance(table, call.key(), startsCall);
    }
    return acceptance;
  }

  /** Whether the request is the INVITE of a new call. */
  public boolean startsCall() {
    return startsCall;
  }

  /**
   * The request goes to a backend: at first, and again after each failover.
   *
   * @param stay has the token that it carries, if it does
   * @param link null for a backend that has left the pool
   */
  public void onInward(
      Arrival request, @Nullable Stay stay, @Nullable BackendLink link, long nowNanos) {
    call.assign(link);
    if (startsCall && stay != null) {
      call.count(nowNanos);
      call.setCaller(table.keys.of(request.message().tag(Header.FROM)), stay.token());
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
      table.count.describe(call.row(), request.message(), false);
    }
  }

  /**
   * A response has been passed on.
   *
   * @param from the backend that gave it, or null if it came from outside
   */
  public void onResponse(SipMessage response, @Nullable BackendLink from, long nowNanos) {
    Call current = done ? table.find(call.key()) : call;
    if (current == null || response.status() >= 300) {
      return;
    }
    if (response.status() >= 200) {
      onSuccess(current, response, from, nowNanos);
    } else if (startsCall) {
      onProgress(current, response, from);
    }
  }

  private void onProgress(Call current, SipMessage response, @Nullable BackendLink from) {
    if (from != null) {
      table.count.describe(current.row(), response, false);
    }
    if (!response.tag(Header.TO).isEmpty()) {
      current.list(table.keys.dialog(response));
    }
  }

  private void onSuccess(
      Call current, SipMessage response, @Nullable BackendLink from, long nowNanos) {
    if (move != null) {
      current.setWay(move.dialog(), move.way());
      move = null;
    }
    if (response.method() == Method.INVITE) {
      acceptance().onAnswer(current, response, from, nowNanos);
    } else {
      table.count.onAlive(current.row(), nowNanos);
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
    if (startsCall && inward && link != null) {
      table.challenges.onFinalStatus(
          call.key(), source, hasCredentials, status, link.backend().name(), nowNanos);
    }
    boolean challenged = StatusCode.isChallenge(status);
    if (challenged && inward && !hasToTag) {
      call.onChallenge();
    } else if (!challenged && isBye) {
      call.removeDialog(ending, hungUpNanos);
      if (status == StatusCode.NO_TRANSACTION.code && inward && link != null && !call.hasDialog()) {
        table.count.onDisowned(link, nowNanos);
      }
    }
  }

  /** The request is no longer pending. A 2xx to INVITE may still follow. */
  public void onDone(long nowNanos) {
    if (!done) {
      done = true;
      call.onRequestDone(startsCall, nowNanos);
    }
  }
}
