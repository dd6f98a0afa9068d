package org.sipweir.internal.engine;

import java.util.List;
import java.util.function.ObjLongConsumer;
import java.util.function.Supplier;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.engine.telemetry.Telemetry;
import org.sipweir.internal.sip.message.Method;
import org.sipweir.internal.sip.routing.Arrival;
import org.sipweir.internal.sip.routing.Forwarder;
import org.sipweir.internal.sip.routing.NextHop;
import org.sipweir.internal.sip.routing.RouteSet;
import org.sipweir.internal.sip.transaction.ClientTransaction;
import org.sipweir.internal.sip.transaction.Keys;
import org.sipweir.internal.sip.transaction.TransactionTable;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.Network;

/** Sends a request on to its next hop: makes the copy, and gives it a client transaction. */
final class Sender {
  private static final int LARGEST_DATAGRAM = 65_507;

  /** The attempt number of an ACK, which no transaction has. */
  private static final int ACK = -1;

  /**
   * A request as it leaves.
   *
   * @param branch the key that its Via's branch was made from
   */
  @SuppressWarnings("ArrayRecordComponent") // never compared
  record Copy(long branch, Method method, byte[] bytes, Flow to) {
    boolean fitsTransport() {
      return to.isStream() || bytes.length <= LARGEST_DATAGRAM;
    }
  }

  private final TransactionTable transactions;
  private final Keys keys;
  private final Forwarder forwarder;
  private final NextHop nextHop;
  private final Network network;
  private final Supplier<Settings> settings;
  private final Telemetry telemetry;

  Sender(
      TransactionTable transactions,
      Keys keys,
      Forwarder forwarder,
      NextHop nextHop,
      Network network,
      Supplier<Settings> settings,
      Telemetry telemetry) {
    this.transactions = transactions;
    this.keys = keys;
    this.forwarder = forwarder;
    this.nextHop = nextHop;
    this.network = network;
    this.settings = settings;
    this.telemetry = telemetry;
  }

  /** The copy for a backend. Each attempt has a branch of its own. */
  Copy inward(Arrival request, RouteSet routes, Flow to, int attempt) {
    long branch = keys.attempt(request.key(), attempt);
    byte[] bytes = forwarder.inward(request, routes, to, branch, settings.get().policy());
    return new Copy(branch, request.method(), bytes, to);
  }

  /** The copy for the outside, on behalf of a backend. */
  Copy outward(Arrival request, RouteSet routes, Flow to, Flow backend, int attempt) {
    long branch = keys.attempt(request.key(), attempt);
    byte[] bytes = forwarder.outward(request, routes, to, branch, backend, settings.get().policy());
    return new Copy(branch, request.method(), bytes, to);
  }

  /** The transaction that sends a copy once it is started, and again as its timers say. */
  ClientTransaction transaction(Copy copy, ClientTransaction.User user, long nowNanos) {
    return new ClientTransaction(
        transactions, copy.branch(), copy.method(), copy.bytes(), copy.to(), user, nowNanos);
  }

  /** Gives the flows to try in turn, and the time: at once, unless DNS has to be asked. */
  void locate(RouteSet routes, Destination.Outward outward, ObjLongConsumer<List<Flow>> found) {
    nextHop.find(routes, outward.token(), flows -> found.accept(flows, transactions.nowNanos()));
  }

  /** The ACK for a 2xx is no transaction; its sender repeats it for each repeat of the 2xx. */
  void sendAck(Arrival ack, RouteSet routes, Destination destination) {
    if (destination instanceof Destination.Inward inward) {
      sendOnce(inward(ack, routes, inward.flow(), ACK));
    } else if (destination instanceof Destination.Outward outward) {
      nextHop.find(
          routes,
          outward.token(),
          flows -> {
            if (flows.isEmpty()) {
              telemetry.count(Counter.UNROUTABLE);
            } else {
              sendOnce(outward(ack, routes, flows.get(0), outward.backend(), ACK));
            }
          });
    }
  }

  private void sendOnce(Copy copy) {
    network.send(copy.to(), copy.bytes(), null);
  }
}
