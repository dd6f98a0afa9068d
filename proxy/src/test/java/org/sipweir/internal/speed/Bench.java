package org.sipweir.internal.speed;

import java.net.InetSocketAddress;
import java.time.InstantSource;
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
import org.sipweir.internal.operate.metrics.Recorder;
import org.sipweir.internal.sip.message.Scanner;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.transport.Endpoint;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.Listener;
import org.sipweir.internal.sip.transport.Network;
import org.sipweir.internal.sip.transport.SendFailure;
import org.sipweir.internal.sip.transport.Transport;

/** An engine on a fake clock whose sockets only remember the last message each way. */
final class Bench implements Network {
  private final Listener listener =
      new Listener(address("192.0.2.1"), new Endpoint(Transport.UDP, "192.0.2.1", 5060));
  private final List<Listener> listeners = List.of(listener);
  final Flow caller = new Flow(listener, address("192.0.2.7"));
  final Flow server = new Flow(listener, address("192.0.2.10"));
  final Recorder telemetry = new Recorder(InstantSource.system(), line -> {});
  final PoolGroup pools = new PoolGroup(1);
  final SourceBook sources = new SourceBook(1);
  final Engine engine;
  long now;
  final byte[] toCaller = new byte[2048];
  final byte[] toServer = new byte[2048];
  private final Scanner scanner = new Scanner();
  private final byte[] received = new byte[2048];

  Bench() {
    engine =
        new Engine(
            new Shard(0, 1, pools, new DialogDirectory(), sources, new byte[32], 1 << 30),
            Settings.of(List.of(), List.of()),
            this,
            telemetry,
            new SplittableRandom(1),
            () -> now / 1_000_000,
            now);
    engine.setBackends(List.of(new ResolvedBackend("server", server, 1, 0, 0)), now);
  }

  private static InetSocketAddress address(String host) {
    return new InetSocketAddress(host, 5060);
  }

  void from(Flow flow, byte[] message) {
    engine.onMessage(scan(message), flow, false, now);
  }

  SipMessage scan(byte[] message) {
    System.arraycopy(message, 0, received, 0, message.length);
    return scanner.scan(received, message.length, ResourceLimits.DEFAULT.headers());
  }

  @Override
  public void send(Flow flow, Span message, Consumer<SendFailure> onFailure) {
    message.copyTo(flow.remote() == server.remote() ? toServer : toCaller, 0);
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
}
