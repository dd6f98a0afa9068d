package org.sipweir.internal.engine;

import org.jspecify.annotations.Nullable;
import org.sipweir.control.Backend;
import org.sipweir.control.Request;
import org.sipweir.control.Ticket;
import org.sipweir.internal.engine.backend.BackendLink;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.StatusCode;
import org.sipweir.internal.sip.message.Via;
import org.sipweir.internal.sip.routing.Stay;
import org.sipweir.internal.sip.transaction.ClientTransaction;
import org.sipweir.internal.sip.transport.SendFailure;

/**
 * One attempt to deliver a request. It keeps the client transaction and, towards a backend, the
 * ticket in step: what one hears, the other is told.
 */
final class Branch implements ClientTransaction.User, Request {
  private final Relay relay;
  private final @Nullable BackendLink link;
  private final @Nullable Stay stay;
  private @Nullable ClientTransaction client;
  private @Nullable Ticket ticket;
  private boolean retired;

  Branch(Relay relay, @Nullable BackendLink link, Sender.Copy copy) {
    this.relay = relay;
    this.link = link;
    stay = copy.request().forAnswers();
  }

  /** For the Record-Route and Contact of its responses. */
  @Nullable Stay stay() {
    return stay;
  }

  @Nullable BackendLink link() {
    return link;
  }

  void begin(ClientTransaction transaction, @Nullable Ticket place, long nowNanos) {
    client = transaction;
    ticket = place;
    if (place == null || place.verdict() == Ticket.Verdict.SEND) {
      transaction.start(nowNanos);
    }
  }

  boolean isHeld() {
    return client != null && client.isHeld();
  }

  void cancel(long nowNanos) {
    if (client != null) {
      client.cancel(nowNanos);
    }
  }

  /** Gives up on this attempt. If the server wakes up and rings after all, it is cancelled. */
  void retire(long nowNanos) {
    retired = true;
    closeTicket(nowNanos);
    if (client != null && client.isHeld()) {
      client.terminate();
    }
    cancel(nowNanos);
  }

  @Override
  public void onResponse(SipMessage response, Via via, long nowNanos) {
    Ticket open = ticket;
    if (open != null && link != null) {
      ticket = response.status() < 200 ? open : null;
      link.report(open, response, via, nowNanos);
    }
    relay.onResponse(this, response, nowNanos);
  }

  @Override
  public boolean mayResend(long nowNanos) {
    return !retired && (ticket == null || ticket.mayResend(nowNanos));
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
    if (client != null) {
      client.start(nowNanos);
    }
  }

  @Override
  public void resend(long nowNanos) {
    if (client != null && !retired) {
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
