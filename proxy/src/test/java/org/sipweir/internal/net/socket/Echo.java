package org.sipweir.internal.net.socket;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.sipweir.internal.engine.backend.ResolvedBackend;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.net.tls.Credentials;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.Network;
import org.sipweir.internal.sip.transport.SendFailure;
import org.sipweir.internal.sip.transport.Transport;

/** Real sockets and loops, with an echo in place of the engine. A defect comes back as its name. */
final class Echo implements AutoCloseable {
  record Arrival(SipMessage message, Flow flow, boolean backendCertificate, int loop, long nanos) {}

  final FakeTelemetry telemetry = new FakeTelemetry();
  final BlockingQueue<Arrival> arrivals = new LinkedBlockingQueue<>();
  final BlockingQueue<Flow> unreachable = new LinkedBlockingQueue<>();
  final BlockingQueue<SendFailure> failures = new LinkedBlockingQueue<>();
  final Sockets sockets;
  final List<Network> networks = new ArrayList<>();
  volatile boolean echoing = true;

  private final Settings settings;
  private final Credentials credentials;

  Echo(Settings settings) throws IOException {
    this(NettyTransport.best(), 1, 256 << 20, settings);
  }

  Echo(NettyTransport io, int loops, long heapBytes, Settings settings) throws IOException {
    this.settings = settings;
    credentials = Credentials.load(settings);
    sockets = new Sockets(io, new ConnectionQuotas(heapBytes, 10_000), settings, loops, telemetry);
    sockets.listen(settings).apply(settings, credentials, List.of());
    List<Receiver> receivers = new ArrayList<>();
    for (int i = 0; i < loops; i++) {
      networks.add(sockets.network(i, (name, transports) -> new CompletableFuture<>()));
      receivers.add(receiver(i));
    }
    sockets.start(receivers);
  }

  private Receiver receiver(int loop) {
    return new Receiver() {
      @Override
      public void onMessage(SipMessage message, Flow flow, boolean certificate, long nowNanos) {
        arrivals.add(new Arrival(message.copy(), flow, certificate, loop, nowNanos));
        if (echoing) {
          Object echo = message.defect() == null ? message : message.defect();
          networks.get(loop).send(flow, Span.of(echo.toString()), null);
        }
      }

      @Override
      public boolean dropsStale(SipMessage message, Flow flow) {
        return message.callId().is("expendable");
      }

      @Override
      public void onUnreachable(Flow flow, long nowNanos) {
        unreachable.add(flow);
      }

      @Override
      public void tick(long behindNanos, boolean overflowing, long nowNanos) {}
    };
  }

  InetSocketAddress address() {
    return sockets.listeners().get(0).bound();
  }

  /** Makes this the one backend. */
  Flow backend(Transport transport, InetSocketAddress address) throws IOException {
    Flow flow = sockets.flowToBackend(transport, address, Set.of(address), credentials);
    sockets.apply(settings, credentials, List.of(new ResolvedBackend("backend", flow, 1, 0, 0)));
    return flow;
  }

  /** Sends from a loop. The result completes if that fails. */
  CompletableFuture<Thread> send(int loop, Flow flow, String text) {
    var failed = new CompletableFuture<Thread>();
    Consumer<SendFailure> onFailure =
        why -> {
          failures.add(why);
          failed.complete(Thread.currentThread());
        };
    byte[] bytes = text.getBytes(ISO_8859_1);
    sockets
        .loops()
        .get(loop)
        .submit(() -> networks.get(loop).send(flow, Span.of(bytes), onFailure))
        .join();
    return failed;
  }

  Arrival next() throws InterruptedException {
    Arrival arrival = arrivals.poll(Wire.PATIENCE_MILLIS, TimeUnit.MILLISECONDS);
    assertThat(arrival).as("a message arrives").isNotNull();
    return arrival;
  }

  @Override
  public void close() {
    sockets.close();
    assertThat(telemetry.of(Counter.INTERNAL_ERROR)).isZero();
  }
}
