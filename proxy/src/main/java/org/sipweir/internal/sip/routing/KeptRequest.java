package org.sipweir.internal.sip.routing;

import java.net.InetAddress;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.message.Scanner;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.message.Spares;
import org.sipweir.internal.sip.transaction.Memo;
import org.sipweir.internal.sip.transport.Flow;

/**
 * A request that is needed beyond the event that brought it. Only its bytes are kept. Few requests
 * are looked at again, and those are then read anew.
 */
public final class KeptRequest implements Supplier<Arrival> {
  private final Self self;
  private final Spares spares;
  private final Flow flow;
  private final long nanos;
  private Arrival arrival;
  private @Nullable RouteSet routes;
  private Span bytes = Span.EMPTY;
  private boolean released;

  /** Stands for the request as it is, until {@link #outlastEvent}. */
  public KeptRequest(Arrival arrival, RouteSet routes, Self self, Spares spares) {
    this.arrival = arrival;
    this.routes = routes;
    this.self = self;
    this.spares = spares;
    flow = arrival.actualFlow();
    nanos = arrival.nanos();
  }

  /** Reads back what {@link #putAway} wrote. */
  public KeptRequest(Memo memo, Self self, Spares spares) {
    this.self = self;
    this.spares = spares;
    flow = memo.flow();
    nanos = memo.number();
    bytes = spares.copyOf(memo.text());
    arrival = memo.reference(Arrival.class);
  }

  /** Writes down and releases a request that has outlasted its event. */
  public void putAway(Memo memo) {
    memo.put(flow).put(nanos).put(bytes.isEmpty() ? arrival.message().whole() : bytes);
    memo.refer(arrival.first());
    release();
  }

  public InetAddress source() {
    return flow.remote().getAddress();
  }

  /** Must be called before the event ends, however it ends. */
  public void outlastEvent() {
    if (!released) {
      bytes = spares.copyOf(arrival.message().whole());
      routes = null;
    }
  }

  public long nanos() {
    return nanos;
  }

  @Override
  public Arrival get() {
    if (released) {
      throw new IllegalStateException("the request is no longer kept");
    }
    if (!bytes.isEmpty()) {
      arrival = arrival.another(Scanner.rescan(bytes), flow, nanos);
      dropBytes();
    }
    return arrival;
  }

  public RouteSet routes() {
    SipMessage message = get().message();
    if (routes == null) {
      routes = self.routesOf(message);
    }
    return routes;
  }

  public void release() {
    released = true;
    dropBytes();
  }

  private void dropBytes() {
    spares.giveBack(bytes);
    bytes = Span.EMPTY;
  }
}
