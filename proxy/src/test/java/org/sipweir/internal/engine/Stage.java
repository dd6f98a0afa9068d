package org.sipweir.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.sipweir.control.ControlSettings;
import org.sipweir.control.PoolGroup;
import org.sipweir.internal.engine.backend.ResolvedBackend;
import org.sipweir.internal.engine.call.DialogDirectory;
import org.sipweir.internal.engine.policy.AddressRange;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.engine.policy.Topology;
import org.sipweir.internal.engine.source.SourceBook;
import org.sipweir.internal.engine.telemetry.BackendTelemetry;
import org.sipweir.internal.engine.telemetry.Cause;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.engine.telemetry.Occupancy;
import org.sipweir.internal.engine.telemetry.Telemetry;
import org.sipweir.internal.engine.telemetry.TraceFilter;
import org.sipweir.internal.engine.telemetry.Tracer;
import org.sipweir.internal.sip.message.Scanner;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.transport.Endpoint;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.Listener;
import org.sipweir.internal.sip.transport.Network;
import org.sipweir.internal.sip.transport.SendFailure;
import org.sipweir.internal.sip.transport.Transport;

/** A real engine on a fake clock, with peers in memory. Nothing here opens a socket. */
final class Stage implements Network, Telemetry, BackendTelemetry, Tracer {
  static final String PROXY = "192.0.2.1";
  private static final long MILLI = 1_000_000;

  final Map<String, List<Flow>> dns = new HashMap<>();
  final List<String> outcomes = new ArrayList<>();
  final List<String> trunkCalls = new ArrayList<>();
  final List<Boolean> anyTransport = new ArrayList<>();
  private final List<Listener> listeners;
  private final Map<Flow, Peer> peers = new HashMap<>();
  private final Map<Counter, Integer> counters = new EnumMap<>(Counter.class);
  private final Scanner scanner = new Scanner();
  private final byte[] received = new byte[1 << 17];
  private final Queue<Runnable> callbacks = new ArrayDeque<>();
  private final long start = Long.MAX_VALUE - 10_000 * MILLI; // the clock wraps in most tests
  private long now = start;
  private int calls;
  final Peer caller;
  final Peer server;
  private List<Peer> backends;
  Settings settings = Settings.of(List.of(), List.of());
  long memoryBytes = 1 << 28;
  PoolGroup pools;
  DialogDirectory dialogs;
  final SourceBook sources = new SourceBook(0x9e37_79b9_7f4a_7c15L);
  final List<String> refusals = new ArrayList<>();
  final List<String> traced = new ArrayList<>();
  TraceFilter filter;
  Engine engine;

  Stage() {
    this(PROXY);
  }

  /** A proxy that callers know by another address than backends do. */
  Stage(String forCallers) {
    listeners = Arrays.stream(Transport.values()).map(each -> listener(each, forCallers)).toList();
    caller = peer(Transport.UDP, "198.51.100.7", 5062);
    server = peer(Transport.UDP, "192.0.2.10", 5060);
    backends = List.of(server);
    restart((byte) 1);
  }

  /** Someone that the proxy talks to. */
  final class Peer {
    final Flow flow;
    final List<Long> arrivalMillis = new ArrayList<>();
    final List<Sip> ignoredProbes = new ArrayList<>();
    private final List<Sip> inbox = new ArrayList<>();
    boolean connected = true;
    boolean accepts = true;
    SendFailure failure = SendFailure.UNREACHABLE;
    int attempts;
    boolean answersProbes = true;
    int maxCalls;

    Peer(Flow flow) {
      this.flow = flow;
      accepts = !flow.isDetour();
    }

    /** This UDP peer's TCP port, which is closed until it is said to accept. */
    Peer overTcp() {
      return peers.computeIfAbsent(flow.overTcp(), Peer::new);
    }

    String address() {
      return flow.remote().getHostString() + ":" + flow.remote().getPort();
    }

    String via() {
      return "SIP/2.0/" + flow.transport() + " " + address();
    }

    Sip request(String method) {
      int call = ++calls;
      return Sip.of(
          method + " sip:bob@" + PROXY + " SIP/2.0",
          "Via: " + via() + ";branch=z9hG4bK" + call,
          "Max-Forwards: 70",
          "From: <sip:alice@example.com>;tag=from" + call,
          "To: <sip:bob@example.com>",
          "Call-ID: call" + call,
          "CSeq: 1 " + method,
          "Contact: <sip:alice@" + address() + ";transport=" + flow.transport().lowerCase() + ">");
    }

    Sip send(Sip message) {
      byte[] bytes = message.bytes();
      System.arraycopy(bytes, 0, received, 0, bytes.length);
      engine.onMessage(
          scanner.scan(received, bytes.length, settings.limits().headers()), flow, false, now);
      // As a socket would, so that whatever has kept a hold on the message is found out.
      Arrays.fill(received, 0, bytes.length, (byte) '#');
      scanner.scan(received, 0, 0);
      settle();
      return message;
    }

    /** Everything received since the last look. */
    List<Sip> takeAll() {
      List<Sip> all = List.copyOf(inbox);
      inbox.clear();
      arrivalMillis.clear();
      return all;
    }

    List<String> kinds() {
      return takeAll().stream().map(Sip::kind).toList();
    }

    /** Checks that exactly these came since the last look, and returns the last. */
    Sip expect(String... kinds) {
      List<Sip> all = takeAll();
      assertThat(all).extracting(Sip::kind).containsExactly(kinds);
      return all.isEmpty() ? null : all.get(all.size() - 1);
    }

    private void receive(Sip message) {
      if (!message.text().contains("@sipweir\r\n")) {
        inbox.add(message);
        arrivalMillis.add(millis());
      } else if (answersProbes) {
        callbacks.add(() -> send(message.response(message.kind().equals("CANCEL") ? 481 : 200)));
      } else {
        ignoredProbes.add(message);
      }
    }
  }

  /** An established call: the INVITE as sent and as received, and the 200 as received. */
  record Dialog(Sip invite, Sip forwarded, Sip ok) {
    Sip next(String method, int sequence) {
      return invite.next(method, sequence, ok);
    }
  }

  Dialog call(Peer from, Sip invite, Peer to) {
    from.send(invite);
    Sip forwarded = to.expect("INVITE");
    to.send(forwarded.response(200));
    var dialog = new Dialog(invite, forwarded, from.expect("100", "200"));
    from.send(dialog.next("ACK", 1).withUri("sip:callee@" + to.address()));
    to.expect("ACK");
    return dialog;
  }

  Dialog call() {
    return call(caller, caller.request("INVITE"), server);
  }

  /** Fills the backlog with unanswered calls until one is refused, and returns those. */
  List<Sip> overload() {
    for (int i = 0; i < 10_000; i++) {
      caller.send(caller.request("INVITE"));
      if (caller.kinds().contains("503")) {
        return server.takeAll();
      }
    }
    throw new AssertionError("nothing was refused");
  }

  Peer peer(Transport transport, String host, int port) {
    return peers.computeIfAbsent(flowTo(transport, new InetSocketAddress(host, port)), Peer::new);
  }

  /** Forgets everything, as after kill -9. */
  void restart(byte keyByte) {
    byte[] key = new byte[32];
    Arrays.fill(key, keyByte);
    pools = new PoolGroup(1);
    dialogs = new DialogDirectory();
    var shard = new Shard(0, 1, pools, dialogs, sources, key, memoryBytes);
    engine =
        new Engine(shard, settings, this, this, new SplittableRandom(1), this::wallMillis, now);
    backends(backends.toArray(Peer[]::new));
  }

  void backends(Peer... servers) {
    backends = List.of(servers);
    engine.setBackends(
        backends.stream()
            .map(peer -> new ResolvedBackend(peer.address(), peer.flow, 1, 0, peer.maxCalls))
            .toList(),
        now);
  }

  void configure(Settings changed) {
    settings = changed;
    sources.customers.set(changed.policy().sources().contracts());
    engine.reconfigure(changed, now);
  }

  void topology(Topology topology) {
    configure(settings.with(settings.policy().with(topology)));
  }

  void trunks(String range) {
    topology(new Topology(List.of(AddressRange.parse(range)), List.of(), true, 1300));
  }

  void control(UnaryOperator<ControlSettings.Builder> change) {
    configure(settings.with(change.apply(settings.control().toBuilder()).build()));
  }

  long nanos() {
    return now;
  }

  long wallMillis() {
    return 1_800_000_000_000L + millis();
  }

  long millis() {
    return (now - start) / MILLI;
  }

  void pass(long millis) {
    for (long left = millis; left > 0; left -= 10) {
      now += Math.min(10, left) * MILLI;
      engine.tick(now);
      settle();
    }
  }

  int counter(Counter counter) {
    return counters.getOrDefault(counter, 0);
  }

  List<Peer> peers() {
    return List.copyOf(peers.values());
  }

  /** Everything that any peer has received and not looked at. */
  List<Sip> unread() {
    return peers.values().stream().flatMap(peer -> peer.takeAll().stream()).toList();
  }

  void assertEmptyAfter(long millis) {
    pass(millis);
    assertThat(engine.occupancy()).isEqualTo(Occupancy.EMPTY);
    assertThat(dialogs.size()).isZero();
    assertThat(sources.customers.totals()).allMatch(totals -> totals.calls() == 0);
  }

  private void settle() {
    while (!callbacks.isEmpty()) {
      callbacks.remove().run();
    }
  }

  private static Listener listener(Transport transport, String forCallers) {
    int port = transport.defaultPort();
    return new Listener(
        new InetSocketAddress(PROXY, port),
        new Endpoint(transport, forCallers, port),
        new Endpoint(transport, PROXY, port));
  }

  @Override
  public List<Listener> listeners() {
    return listeners;
  }

  @Override
  public Flow flowTo(Transport transport, InetSocketAddress remote) {
    return new Flow(listeners.get(transport.ordinal()), remote);
  }

  @Override
  public boolean isOpen(Flow flow) {
    return !flow.isStream() || (peers.containsKey(flow) && peers.get(flow).connected);
  }

  @Override
  public void send(Flow flow, Span message, Consumer<SendFailure> onFailure) {
    Peer peer = peers.computeIfAbsent(flow, Peer::new);
    peer.attempts++;
    if (peer.accepts) {
      peer.receive(new Sip(message.toString()));
    } else if (onFailure != null) {
      callbacks.add(() -> onFailure.accept(peer.failure));
    }
  }

  @Override
  public void locate(Endpoint name, boolean any, Consumer<List<Flow>> found) {
    anyTransport.add(any);
    callbacks.add(() -> found.accept(dns.getOrDefault(name.host(), List.of())));
  }

  @Override
  public void count(Counter counter) {
    if (counter == Counter.INTERNAL_ERROR) {
      callbacks.add(
          () -> {
            throw new AssertionError("the engine threw; see the log");
          });
    }
    counters.merge(counter, 1, Integer::sum);
  }

  @Override
  public BackendTelemetry backend(String name) {
    return this;
  }

  @Override
  public void trunkCall(InetAddress trunk, String backend, String header, boolean lockedOut) {
    trunkCalls.add(trunk.getHostAddress() + (lockedOut ? " locked out" : " let in"));
  }

  @Override
  public void refused(SipMessage request, InetAddress source, Cause cause, String backend) {
    refusals.add(source.getHostAddress() + " " + cause + (backend == null ? "" : " " + backend));
  }

  @Override
  public Tracer tracer() {
    return this;
  }

  @Override
  public void event(String backend, String sentence) {}

  @Override
  public TraceFilter filter() {
    return filter;
  }

  @Override
  public void onMessage(SipMessage message, Flow flow, boolean inbound) {
    traced.add(
        (inbound ? "< " : "> ")
            + new Sip(message.toString()).kind()
            + " "
            + flow.remote().getHostString());
  }

  @Override
  public void repeatAbsorbed() {
    outcomes.add("absorbed");
  }

  @Override
  public void sessionRequestAnswered(int status, long delayNanos) {
    outcomes.add("answered " + status + " in " + delayNanos / MILLI);
  }

  @Override
  public void sessionRequestEnded(int status) {
    outcomes.add("ended " + status);
  }

  @Override
  public void registrationEnded(int status, long delayNanos) {
    outcomes.add("registration " + status);
  }

  @Override
  public void byeEnded(int status, long delayNanos) {
    outcomes.add("bye " + status);
  }
}
