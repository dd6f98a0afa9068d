package org.sipweir.internal.engine;

import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.backend.BackendTable;
import org.sipweir.internal.engine.source.SourceCheck;
import org.sipweir.internal.engine.telemetry.Cause;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.engine.telemetry.Telemetry;
import org.sipweir.internal.sip.message.Defect;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.StatusCode;
import org.sipweir.internal.sip.routing.Arrival;
import org.sipweir.internal.sip.transaction.Keys;
import org.sipweir.internal.sip.transaction.ServerTransaction;
import org.sipweir.internal.sip.transaction.TransactionTable;
import org.sipweir.internal.sip.transport.Flow;

/**
 * The first stop of every request. It ends what costs least to end: a denied or banned sender, a
 * malformed request, a repeat or a keep-alive. What is left is new, and goes to the {@link Router}.
 */
final class Dispatcher {
  private final Keys keys;
  private final TransactionTable transactions;
  private final QuietRelays quiet;
  private final BackendTable backends;
  private final SourceCheck sources;
  private final OptionsPings pings;
  private final Rejections rejections;
  private final Responder responder;
  private final Router router;

  private final Telemetry telemetry;
  private @Nullable Arrival latest;

  Dispatcher(
      Keys keys,
      TransactionTable transactions,
      QuietRelays quiet,
      BackendTable backends,
      SourceCheck sources,
      OptionsPings pings,
      Rejections rejections,
      Responder responder,
      Router router,
      Telemetry telemetry) {
    this.keys = keys;
    this.transactions = transactions;
    this.quiet = quiet;
    this.backends = backends;
    this.sources = sources;
    this.pings = pings;
    this.rejections = rejections;
    this.responder = responder;
    this.router = router;

    this.telemetry = telemetry;
  }

  void onRequest(SipMessage request, Flow flow, boolean certified, long nowNanos) {
    Arrival arrival =
        latest == null
            ? new Arrival(request, flow, keys, nowNanos)
            : latest.become(request, flow, nowNanos);
    latest = arrival;
    Flow backend = backends.senderOf(arrival.flow(), arrival.via(), certified);
    Defect defect = request.defect();
    if (backend == null && !sources.isHeard(arrival)) {
      telemetry.count(Counter.DENIED);
    } else if (defect != null) {
      rejections.malformed(arrival, defect);
    } else if (!isAbsorbed(arrival) && !isTurnedBack(arrival, backend == null)) {
      router.route(arrival, backend);
    }
  }

  /** Deals with what belongs to a request that was seen before. */
  private boolean isAbsorbed(Arrival arrival) {
    quiet.takeOutByServer(arrival.key(), arrival.nanos());
    ServerTransaction server = transactions.server(arrival.serverKey(), arrival.nanos());
    if (arrival.method() == Method.ACK) {
      return (server != null && server.absorbs(arrival.message(), arrival.nanos()))
          || rejections.absorbsAck(arrival);
    }
    if (server != null) {
      server.onRepeat();
      return true;
    }
    return arrival.method() == Method.CANCEL ? cancels(arrival) : rejections.refusesAgain(arrival);
  }

  /**
   * A CANCEL that matches is answered at once (RFC 3261 section 16.10). The INVITE's transaction
   * outlives any repeat of it, and cancelling twice does nothing, so it needs none of its own.
   */
  private boolean cancels(Arrival cancel) {
    ServerTransaction invite = transactions.server(cancel.key(), cancel.nanos());
    if (invite == null && !rejections.wasRefused(cancel)) {
      return false;
    }
    responder.send(cancel, StatusCode.OK);
    if (invite != null) {
      invite.onCancel(cancel.nanos());
    }
    return true;
  }

  private boolean isTurnedBack(Arrival arrival, boolean fromCaller) {
    if (fromCaller && !arrival.hasToTag() && sources.isBanned(arrival)) {
      // An answer would only cost, or hit a forged address.
      sources.onRefused(arrival, Cause.BANNED, null);
      return true;
    }
    if (pings.answerOnArrival(arrival, fromCaller)) {
      return true;
    }
    StatusCode objection = RequestValidation.objection(arrival.message());
    if (objection != null) {
      rejections.unroutable(arrival, objection);
    }
    return objection != null;
  }
}
