package org.sipweir.internal.engine;

import java.util.List;
import java.util.function.ObjLongConsumer;
import java.util.function.Supplier;
import org.sipweir.internal.engine.policy.Policy;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.engine.telemetry.Telemetry;
import org.sipweir.internal.sip.message.Derived;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.routing.Arrival;
import org.sipweir.internal.sip.routing.Detours;
import org.sipweir.internal.sip.routing.Forwarder;
import org.sipweir.internal.sip.routing.Forwarder.Forwarded;
import org.sipweir.internal.sip.routing.KeptRequest;
import org.sipweir.internal.sip.routing.NextHop;
import org.sipweir.internal.sip.routing.RouteSet;
import org.sipweir.internal.sip.routing.Self;
import org.sipweir.internal.sip.transaction.ClientTransaction;
import org.sipweir.internal.sip.transaction.Keys;
import org.sipweir.internal.sip.transaction.Memo;
import org.sipweir.internal.sip.transaction.TransactionTable;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.Network;
import org.sipweir.internal.sip.transport.SendFailure;
import org.sipweir.internal.sip.transport.Transport;

/** Sends a request on to its next hop: makes the copy, and gives it a client transaction. */
final class Sender {

  /** The attempt number of an ACK, which no transaction has. */
  private static final int ACK = -1;

  private final Detours detours = new Detours();
  private final TransactionTable transactions;
  private final Derived derived = new Derived();
  private final Keys keys;
  private final Self self;
  private final Forwarder forwarder;
  private final NextHop nextHop;
  private final Network network;
  private final Supplier<Settings> settings;
  private final Telemetry telemetry;

  Sender(
      TransactionTable transactions,
      Keys keys,
      Self self,
      Forwarder forwarder,
      NextHop nextHop,
      Network network,
      Supplier<Settings> settings,
      Telemetry telemetry) {
    this.transactions = transactions;
    this.keys = keys;
    this.self = self;
    this.forwarder = forwarder;
    this.nextHop = nextHop;
    this.network = network;
    this.settings = settings;
    this.telemetry = telemetry;
  }

  KeptRequest keep(Arrival request, RouteSet routes) {
    return new KeptRequest(request, routes, self, transactions.spares());
  }

  KeptRequest keptAgain(Memo memo) {
    return new KeptRequest(memo, self, transactions.spares());
  }

  /** The copy for a backend. Each attempt has a branch of its own. */
  Forwarded inward(Arrival request, RouteSet routes, Flow to, int attempt) {
    long branch = keys.attempt(request.key(), attempt);
    return forwarder.inward(request, routes, to, branch, policy());
  }

  /** The copy for the outside, on behalf of a backend. */
  Forwarded outward(
      Arrival request, RouteSet routes, Flow to, Destination.Outward way, int attempt) {
    long branch = keys.attempt(request.key(), attempt);
    return forwarder.outward(request, routes, to, branch, way.backend(), way.token(), policy());
  }

  /** The transaction that sends a copy once it is started, and again as its timers say. */
  ClientTransaction transaction(Forwarded copy, ClientTransaction.User user, long nowNanos) {
    Flow to = copy.to();
    var transaction =
        new ClientTransaction(
            transactions, copy.branch(), copy.method(), copy.bytes(), to, user, nowNanos);
    if (prefersTcp(copy)) {
      transaction.preferTcp(() -> detours.onFailure(to, transactions.nowNanos()));
    }
    return transaction;
  }

  /** Gives the flows to try in turn, and the time: at once, unless DNS has to be asked. */
  void locate(RouteSet routes, Destination.Outward outward, ObjLongConsumer<List<Flow>> found) {
    nextHop.find(
        routes, outward.token(), policy(), flows -> found.accept(flows, transactions.nowNanos()));
  }

  /** The ACK for a 2xx is no transaction; its sender repeats it for each repeat of the 2xx. */
  void sendAck(Arrival ack, RouteSet routes, Destination destination) {
    if (destination instanceof Destination.Inward inward) {
      sendOnce(inward(ack, routes, inward.flow(), ACK));
    } else if (destination instanceof Destination.Outward outward) {
      KeptRequest kept = keep(ack, routes);
      locate(routes, outward, (flows, nowNanos) -> sendLocated(kept, flows, outward));
      kept.outlastEvent();
    }
  }

  private void sendLocated(KeptRequest ack, List<Flow> flows, Destination.Outward outward) {
    if (flows.isEmpty()) {
      telemetry.count(Counter.UNROUTABLE);
    } else {
      sendOnce(outward(ack.get(), ack.routes(), flows.get(0), outward, ACK));
    }
    ack.release();
  }

  private void sendOnce(Forwarded copy) {
    if (prefersTcp(copy)) {
      Span datagram = copy.bytes().copy();
      network.send(
          copy.to().overTcp(),
          derived.over(Transport.TCP.name(), datagram),
          failure -> {
            if (failure == SendFailure.UNREACHABLE) {
              detours.onFailure(copy.to(), transactions.nowNanos());
            }
            network.send(copy.to(), datagram, null);
          });
    } else {
      network.send(copy.to(), copy.bytes(), null);
    }
  }

  /** A large datagram is cut into fragments, which many networks drop (RFC 3261 section 18.1.1). */
  private boolean prefersTcp(Forwarded copy) {
    return copy.bytes().length() > policy().topology().udpBytes()
        && !copy.to().isStream()
        && !copy.behindNat()
        && detours.isWorthTrying(copy.to(), transactions.nowNanos());
  }

  private Policy policy() {
    return settings.get().policy();
  }
}
