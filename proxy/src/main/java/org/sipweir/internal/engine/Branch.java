package org.sipweir.internal.engine;

import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.sipweir.control.Backend;
import org.sipweir.control.Request;
import org.sipweir.control.Ticket;
import org.sipweir.internal.engine.backend.BackendLink;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.StatusCode;
import org.sipweir.internal.sip.routing.Forwarder.Forwarded;
import org.sipweir.internal.sip.routing.Stay;
import org.sipweir.internal.sip.transaction.ClientTransaction;
import org.sipweir.internal.sip.transaction.Memo;
import org.sipweir.internal.sip.transaction.TransactionTable;
import org.sipweir.internal.sip.transport.Face;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.SendFailure;

/**
 * One attempt to deliver a request. It keeps the client transaction and, towards a backend, the
 * ticket in step: what one hears, the other is told.
 */
final class Branch implements ClientTransaction.User, Request {
  private final Relay relay;
  private final @Nullable BackendLink link;
  private final @Nullable Stay stay;
  private final ClientTransaction client;

  private @Nullable Ticket ticket;
  private boolean retired;

  Branch(Relay relay, @Nullable BackendLink link, Forwarded copy, Sender sender, long nowNanos) {
    this.relay = relay;
    this.link = link;
    stay = copy.forAnswers();
    client = sender.transaction(copy, this, nowNanos);
  }

  /** Reads back what {@link #putAway} wrote. */
  Branch(Relay relay, TransactionTable transactions, Memo memo) {
    this.relay = relay;
    stay = new Stay(memo.text().copy(), memo.reference(Face.class));
    link = memo.referenceOrNull(BackendLink.class);
    ticket =
        memo.flag() ? Ticket.resume(Objects.requireNonNull(link).backend(), memo::number) : null;
    client = new ClientTransaction(transactions, memo, this);
  }

  /** Writes down an INVITE's branch whose client only waits, and ends this object. */
  void putAway(Memo memo) {
    Stay own = Objects.requireNonNull(stay, "an INVITE sets a target");
    memo.put(own.token()).refer(own.face()).refer(link).put(ticket != null);
    if (ticket != null) {
      ticket.suspend(memo::put);
    }
    client.putAway(memo);
  }

  ClientTransaction client() {
    return client;
  }

  /** For the Record-Route and Contact of its responses. */
  @Nullable Stay stay() {
    return stay;
  }

  @Nullable BackendLink link() {
    return link;
  }

  void begin(@Nullable Ticket place, long nowNanos) {
    ticket = place;
    if (place == null || place.verdict() == Ticket.Verdict.SEND) {
      client.start(nowNanos);
    }
  }

  boolean isHeld() {
    return client.isHeld();
  }

  void awaitMoreAnswers(Flow upstream, Span note, long nowNanos) {
    client.awaitMoreAnswers(upstream, note, nowNanos);
  }

  void cancel(long nowNanos) {
    client.cancel(nowNanos);
  }

  /** Gives up on this attempt. If the server wakes up and rings after all, it is cancelled. */
  void retire(long nowNanos) {
    retired = true;
    closeTicket(nowNanos);
    if (client.isHeld()) {
      client.terminate();
    }
    cancel(nowNanos);
  }

  @Override
  public void onResponse(SipMessage response, long nowNanos) {
    Ticket open = ticket;
    if (open != null && link != null) {
      ticket = response.status() < 200 ? open : null;
      link.report(open, response, nowNanos);
    }

    relay.onResponse(this, response, nowNanos);
  }

  @Override
  public boolean mayResend(long nowNanos) {
    return !retired && (ticket == null || ticket.mayResend(nowNanos));
  }

  @Override
  public boolean awaitsTurn(long nowNanos) {
    return ticket != null && ticket.awaitsTurn(nowNanos);
  }

  @Override
  public void onTimeout(long nowNanos) {
    closeTicket(nowNanos);
    relay.onFailure(this, StatusCode.TIMEOUT, nowNanos);
  }

  @Override
  public void onTransportError(SendFailure failure, long nowNanos) {
    if (failure == SendFailure.CONGESTED) {
      closeTicket(nowNanos);
      fail(nowNanos);
      return;
    }
    if (ticket != null) {
      ticket.onTransportError(nowNanos);
    }
    relay.onFailure(this, StatusCode.SERVER_ERROR, nowNanos);
  }

  @Override
  public void send(long nowNanos) {
    client.start(nowNanos);
  }

  @Override
  public void resend(long nowNanos) {
    if (!retired) {
      client.resend();
    }
  }

  @Override
  public void failOver(Backend other, long nowNanos) {
    relay.failOver(this, other, nowNanos);
  }

  @Override
  public void fail(long nowNanos) {
    relay.onFailure(this, StatusCode.UNAVAILABLE, nowNanos);
  }

  private void closeTicket(long nowNanos) {
    Ticket open = ticket;
    ticket = null;
    if (open != null) {
      open.onAbandon(nowNanos);
    }
  }
}
