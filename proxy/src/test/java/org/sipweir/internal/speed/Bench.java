package org.sipweir.internal.speed;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import org.sipweir.control.PoolGroup;
import org.sipweir.internal.engine.Engine;
import org.sipweir.internal.engine.Shard;
import org.sipweir.internal.engine.backend.ResolvedBackend;
import org.sipweir.internal.engine.call.DialogDirectory;
import org.sipweir.internal.engine.policy.ResourceLimits;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.engine.source.SourceBook;
import org.sipweir.internal.engine.telemetry.BackendTelemetry;
import org.sipweir.internal.engine.telemetry.Cause;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.engine.telemetry.Telemetry;
import org.sipweir.internal.engine.telemetry.Tracer;
import org.sipweir.internal.net.socket.FakeTelemetry;
import org.sipweir.internal.sip.message.Scanner;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.transport.Endpoint;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.Listener;
import org.sipweir.internal.sip.transport.Network;
import org.sipweir.internal.sip.transport.SendFailure;
import org.sipweir.internal.sip.transport.Transport;

/** An engine on a fake clock whose sockets only remember the last message each way. */
final class Bench implements Network, Telemetry {
  private final Listener listener =
      new Listener(address("192.0.2.1"), new Endpoint(Transport.UDP, "192.0.2.1", 5060));
  private final List<Listener> listeners = List.of(listener);
  final Flow caller = new Flow(listener, address("192.0.2.7"));
  final Flow server = new Flow(listener, address("192.0.2.10"));
  final Engine engine;
  long now;
  byte[] toCaller = {};
  byte[] toServer = {};

  Bench() {
    engine =
        new Engine(
            new Shard(
                0,
                1,
                new PoolGroup(1),
                new DialogDirectory(),
                new SourceBook(1),
                new byte[32],
                1 << 30),
            Settings.of(List.of(), List.of()),
            this,
            this,
            new SplittableRandom(1),
            () -> now / 1_000_000,
            now);
    engine.setBackends(List.of(new ResolvedBackend("server", server, 1, 0, 0)), now);
  }

  private static InetSocketAddress address(String host) {
    return new InetSocketAddress(host, 5060);
  }

  void from(Flow flow, byte[] message) {
    engine.onMessage(Scanner.scan(message, ResourceLimits.DEFAULT.headers()), flow, false, now);
  }

  @Override
  public void send(Flow flow, byte[] message, Consumer<SendFailure> onFailure) {
    if (flow.remote() == server.remote()) {
      toServer = message;
    } else {
      toCaller = message;
    }
  }

  @Override
  public List<Listener> listeners() {
    return listeners;
  }

  @Override
  public Flow flowTo(Transport transport, InetSocketAddress remote) {
    return new Flow(listener, remote);
  }

  @Override
  public boolean isOpen(Flow flow) {
    return true;
  }

  @Override
  public void locate(Endpoint name, boolean anyTransport, Consumer<List<Flow>> found) {
    throw new UnsupportedOperationException();
  }

  /** Anything but the ordinary means that the wrong path is being timed. */
  @Override
  public void count(Counter counter) {
    if (counter != Counter.REQUEST_RECEIVED
        && counter != Counter.RESPONSE_RECEIVED
        && counter != Counter.OWN_ACK) {
      throw new AssertionError(counter);
    }
  }

  @Override
  public BackendTelemetry backend(String name) {
    return new FakeTelemetry();
  }

  @Override
  public void trunkCall(InetAddress trunk, String backend, String header, boolean lockedOut) {}

  @Override
  public void refused(SipMessage request, InetAddress source, Cause cause, String backend) {}

  @Override
  public Tracer tracer() {
    return new FakeTelemetry().tracer();
  }

  @Override
  public void event(String backend, String sentence) {}
}
