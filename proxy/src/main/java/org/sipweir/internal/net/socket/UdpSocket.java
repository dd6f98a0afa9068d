package org.sipweir.internal.net.socket;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.PortUnreachableException;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.net.udp.DatagramPort;
import org.sipweir.internal.sip.message.Defect;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.SendFailure;

/** One of the sockets bound to a UDP listener's address. Owned by one loop. */
final class UdpSocket implements DatagramPort.Reader, Loop.Batched {
  /** Whose datagrams it gets. A loop that is behind gives most to the work furthest along. */
  enum Lane {
    BACKEND(8),
    ORDINARY(4),
    FLOOD(1),

    /** Not watched, but read at each tick. These end here, so what overflows is no loss. */
    OWN_ACKS(8);

    private final int batchesInATurn;

    Lane(int batchesInATurn) {
      this.batchesInATurn = batchesInATurn;
    }
  }

  private static final long LATE_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

  /** The usual T1. By then the sender has sent it again. */
  private static final long STALE_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

  final Lane lane;

  private final Loop loop;
  private final Supplier<SocketRules> inForce;
  private final ListenerSockets listener;
  private final DatagramPort port;
  private final @Nullable Flow backend;
  private final Lag.Input input;

  /** Recent senders, so that a trunk's transactions share one flow instead of keeping one each. */
  private final @Nullable Flow[] recent = new Flow[256];

  private boolean reading;
  private long readNanos;
  private long readEpochNanos;
  private long latestNanos = System.nanoTime();
  private boolean wasFull;
  private boolean wasLate;
  private int drops;
  private boolean unflushed;

  /**
   * Takes over a port, and reads nothing yet.
   *
   * @param backend the one that the port is connected to, in that lane
   */
  UdpSocket(
      Loop loop,
      ListenerSockets listener,
      DatagramPort port,
      Lane lane,
      @Nullable Flow backend,
      Supplier<SocketRules> inForce) {
    this.loop = loop;
    this.listener = listener;
    this.port = port;
    this.lane = lane;
    this.backend = backend;
    this.inForce = inForce;
    this.input = loop.lag.new Input();
    loop.execute(() -> loop.add(this));
  }

  /** For any thread. */
  void startReading() {
    loop.execute(
        () -> {
          reading = true;
          if (lane != Lane.OWN_ACKS) {
            port.watch(loop.executor, this::read);
          }
        });
  }

  /** For any thread. */
  void close() {
    loop.execute(
        () -> {
          loop.remove(this);
          port.close();
        });
  }

  void read() {
    boolean full = readTurn();
    input.onRead(full, readNanos);
  }

  /** Returns whether more is probably waiting. */
  boolean readTurn() {
    boolean full = reading;
    for (int i = 0; full && i < lane.batchesInATurn; i++) {
      full = readBatch() == DatagramPort.BATCH;
      wasFull |= full;
      loop.flush();
    }
    return full;
  }

  private int readBatch() {
    // In this order, so that a pause between the two makes a wait seem shorter, never longer.
    readEpochNanos = System.currentTimeMillis() * 1_000_000;
    readNanos = backend == null ? loop.now() : System.nanoTime();
    try {
      return port.receive(this);
    } catch (IOException e) {
      if (e instanceof PortUnreachableException && backend != null) {
        loop.deliverUnreachable(backend);
      } else {
        loop.count(Counter.SEND_FAILED);
      }
      return 0;
    }
  }

  /**
   * Whether, since the last call, datagrams have waited long or found no room. The kernel counts
   * bad checksums as drops too, so a few do not count, and nor do any without a queue.
   */
  boolean checkOverflow() {
    int lost = wasFull ? port.drops() - drops : 0;
    drops += lost;
    for (int i = 0; lane == Lane.FLOOD && i < lost; i++) {
      loop.count(Counter.SATURATED_DROPPED);
    }
    boolean overflowing = wasFull && (wasLate || lost >= DatagramPort.BATCH);
    wasFull = false;
    wasLate = false;
    return overflowing;
  }

  @Override
  public void onDatagram(
      byte[] bytes, int length, InetSocketAddress sender, long arrivedEpochNanos) {
    long waitedNanos =
        arrivedEpochNanos == DatagramPort.UNSTAMPED
            ? 0
            : Math.max(0, readEpochNanos - arrivedEpochNanos);
    wasLate |= waitedNanos > LATE_NANOS;
    try {
      if (KeepAlives.isBlank(bytes, length)) {
        loop.count(Counter.KEEP_ALIVE);
      } else if (KeepAlives.isStun(bytes, length)) {
        answerStun(bytes, sender);
      } else {
        deliver(bytes, length, flowFrom(sender), waitedNanos);
      }
    } catch (RuntimeException e) {
      loop.bug(e);
    }
  }

  /** The time for which a response has waited here is sipweir's delay, and not its server's. */
  private long asOf(long waitedNanos) {
    latestNanos = LoopClock.later(latestNanos, loop.clock.asOf(readNanos - waitedNanos));
    return latestNanos;
  }

  private void answerStun(byte[] request, InetSocketAddress sender) {
    boolean heard = !listener.implicit && inForce.get().policy.hears(sender.getAddress());
    loop.count(heard ? Counter.KEEP_ALIVE : Counter.DENIED);
    if (heard) {
      send(sender, Span.of(KeepAlives.answerStun(request, sender)), null);
    }
  }

  private void deliver(byte[] bytes, int length, Flow flow, long waitedNanos) {
    SocketRules rules = inForce.get();
    SipMessage message =
        length > rules.limits.messageBytes()
            ? loop.scanner.scanRefused(bytes, length, rules.limits.headers(), Defect.TOO_LARGE)
            : loop.scanner.scan(bytes, length, rules.limits.headers());
    if (listener.implicit && message.isRequest() && !rules.isBackendHost(flow)) {
      loop.count(Counter.DENIED);
    } else if (backend != null) {
      loop.deliver(message, flow, false, asOf(waitedNanos));
    } else if (waitedNanos > STALE_NANOS && loop.receiver().dropsStale(message, flow)) {
      loop.count(Counter.SATURATED_DROPPED);
    } else {
      loop.deliver(message, flow, false, readNanos);
    }
  }

  private Flow flowFrom(InetSocketAddress sender) {
    int slot = sender.hashCode() & (recent.length - 1);
    Flow flow = recent[slot];
    if (flow == null || !sender.equals(flow.remote())) {
      flow = new Flow(listener.listener, sender);
      recent[slot] = flow;
    }
    return flow;
  }

  void send(InetSocketAddress to, Span message, @Nullable Consumer<SendFailure> onFailure) {
    port.send(to, message, onFailure);
    if (!unflushed) {
      unflushed = true;
      loop.gathered(this, true, 0);
    }
  }

  @Override
  public void flush() {
    unflushed = false;
    port.flush();
  }
}
