package org.sipweir.internal.engine.telemetry;

import java.net.InetSocketAddress;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.message.Defect;
import org.sipweir.internal.sip.message.Scanner;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.transport.Endpoint;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.Listener;
import org.sipweir.internal.sip.transport.Network;
import org.sipweir.internal.sip.transport.SendFailure;
import org.sipweir.internal.sip.transport.Transport;

/**
 * Shows a {@link Tracer} what one event loop reads and writes. Once a message has matched the
 * filter, so does the rest of its Call-ID, which is how the backend's side of a call is included.
 */
public final class Tap implements Network {
  private static final int CALLS_FOLLOWED = 16_384;

  private final Network network;
  private final Tracer tracer;
  private final ToLongFunction<Span> keys;
  private final Map<Long, Boolean> followed = new LinkedHashMap<>(16, 0.75f, true);
  private @Nullable TraceFilter followedBy;

  public Tap(Network network, Tracer tracer, ToLongFunction<Span> keys) {
    this.network = network;
    this.tracer = tracer;
    this.keys = keys;
  }

  public void onReceived(SipMessage message, Flow flow) {
    TraceFilter filter = tracer.filter();
    if (filter != null) {
      copy(filter, message, flow, true);
    }
  }

  @Override
  public void send(Flow flow, Span message, @Nullable Consumer<SendFailure> onFailure) {
    TraceFilter filter = tracer.filter();
    if (filter != null) {
      copy(filter, Scanner.rescan(message), flow, false);
    }
    network.send(flow, message, onFailure);
  }

  private void copy(TraceFilter filter, SipMessage message, Flow flow, boolean inbound) {
    // What is not SIP could be a copy that was sent to sipweir's own port. Probes are only noise.
    boolean noise =
        message.defect() == Defect.START_LINE || message.callId().after('@').is("sipweir");
    if (!noise && (filter.takesAll() || follows(filter, message, flow))) {
      tracer.onMessage(message, flow, inbound);
    }
  }

  private boolean follows(TraceFilter filter, SipMessage message, Flow flow) {
    if (!filter.equals(followedBy)) {
      followedBy = filter;
      followed.clear();
    }
    long call = keys.applyAsLong(message.callId());
    if (followed.get(call) == null && filter.takes(message, flow.remote().getAddress())) {
      followed.put(call, true);
      if (followed.size() > CALLS_FOLLOWED) {
        followed.remove(followed.keySet().iterator().next());
      }
    }
    return followed.containsKey(call);
  }

  @Override
  public List<Listener> listeners() {
    return network.listeners();
  }

  @Override
  public @Nullable Flow flowTo(Transport transport, InetSocketAddress remote) {
    return network.flowTo(transport, remote);
  }

  @Override
  public boolean isOpen(Flow flow) {
    return network.isOpen(flow);
  }

  @Override
  public void locate(Endpoint name, boolean anyTransport, Consumer<List<Flow>> found) {
    network.locate(name, anyTransport, found);
  }
}
