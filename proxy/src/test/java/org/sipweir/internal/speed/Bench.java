package org.sipweir.internal.speed;

import java.net.InetSocketAddress;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import org.sipweir.control.PoolGroup;
import org.sipweir.internal.engine.Engine;
import org.sipweir.internal.engine.Shard;
import org.sipweir.internal.flow.Flow;
import org.sipweir.internal.flow.Listener;
import org.sipweir.internal.flow.Network;
import org.sipweir.internal.flow.Server;
import org.sipweir.internal.message.Scanner;
import org.sipweir.internal.observe.BackendObserver;
import org.sipweir.internal.observe.Observer;
import org.sipweir.internal.observe.Tally;
import org.sipweir.internal.settings.Endpoint;
import org.sipweir.internal.settings.Limits;
import org.sipweir.internal.settings.Settings;
import org.sipweir.internal.settings.Transport;
import org.sipweir.internal.transport.Tallies;

/** An engine on a fake clock whose sockets only remember the last message each way. */
final class Bench implements Network, Observer {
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
            new Shard(0, 1, new PoolGroup(1), new byte[32], 1 << 30),
            Settings.of(List.of(), List.of()),
            this,
            this,
            new SplittableRandom(1),
            () -> now / 1_000_000,
            now);
    engine.setServers(List.of(new Server("server", server, 1, 0, 0)), now);
  }

  private static InetSocketAddress address(String host) {
    return new InetSocketAddress(host, 5060);
  }

  void from(Flow flow, byte[] message) {
    engine.onMessage(Scanner.scan(message, Limits.DEFAULT.headers()), flow, false, now);
  }

  @Override
  public void send(Flow flow, byte[] message, Runnable onFailure) {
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
  public void locate(Endpoint name, Consumer<List<Flow>> found) {
    throw new UnsupportedOperationException();
  }

  /** Anything but the ordinary means that the wrong path is being timed. */
  @Override
  public void count(Tally tally) {
    if (tally != Tally.REQUEST_RECEIVED
        && tally != Tally.RESPONSE_RECEIVED
        && tally != Tally.OWN_ACK) {
      throw new AssertionError(tally);
    }
  }

  @Override
  public BackendObserver backend(String name) {
    return new Tallies();
  }

  @Override
  public void event(String backend, String sentence) {}
}
