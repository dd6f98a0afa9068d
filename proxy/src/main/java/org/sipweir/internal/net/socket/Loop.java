package org.sipweir.internal.net.socket;

import io.netty.channel.SingleThreadIoEventLoop;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.policy.Precedence;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.engine.telemetry.Telemetry;
import org.sipweir.internal.net.udp.BatchScheduling;
import org.sipweir.internal.net.udp.DatagramPort;
import org.sipweir.internal.net.udp.LinuxPort;
import org.sipweir.internal.net.udp.ReceiveBatch;
import org.sipweir.internal.sip.message.Scanner;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.SendFailure;

/**
 * One thread, with its share of the sockets and of the calls. The two shares are unrelated, so a
 * message may be handed to another loop on its way in, and to a connection on its way out. Each
 * hand-over keeps the order, and is bounded in bytes.
 *
 * <p>Only {@link #execute}, {@link #submit}, {@link #offer}, {@link #isCongested} and {@link
 * #bindLinux} are for other threads.
 */
public final class Loop implements DatagramPort.Losses {
  /** A socket whose output is gathered, so that one system call sends several messages. */
  interface Batched {
    void flush();
  }

  private static final int TICK_MILLIS = 16;
  private static final int BATCH_BYTES = 32 << 10;

  final SingleThreadIoEventLoop executor;
  final Lag lag = new Lag();
  final ReadBuffer readBuffer = new ReadBuffer();
  final Scanner scanner = new Scanner();
  final LoopClock clock = new LoopClock(System::nanoTime, this::hearBackends);

  private final List<Loop> all;
  private final Telemetry telemetry;
  private final Notices notices;
  private final Supplier<SocketRules> inForce;
  private final long inboxLimit;
  private final AtomicLong inboxBytes = new AtomicLong();
  private final Lag.Input inbox = lag.new Input();
  private final List<Batched> unflushed = new ArrayList<>();
  private final List<UdpSocket> backends = new ArrayList<>();
  private final List<UdpSocket> callers = new ArrayList<>();
  private final List<UdpSocket> ownAcks = new ArrayList<>();
  private final List<Courier> couriers = new ArrayList<>();
  private final @Nullable ReceiveBatch datagrams;
  private final @Nullable BatchScheduling scheduling;
  private int batchBytes;
  private @Nullable Receiver receiver;

  /**
   * A loop that delivers nothing until it is started.
   *
   * @param all every loop, by the time that one starts
   * @param inboxLimit the bytes that other loops may have waiting here
   */
  Loop(
      NettyTransport io,
      int index,
      List<Loop> all,
      long inboxLimit,
      Supplier<SocketRules> inForce,
      Telemetry telemetry,
      Notices notices) {
    this.executor = io.newLoop("sipweir-loop" + index, this::flush);
    this.datagrams = io == NettyTransport.EPOLL ? new ReceiveBatch() : null;
    this.scheduling = io == NettyTransport.EPOLL ? new BatchScheduling() : null;
    this.all = all;
    this.inboxLimit = inboxLimit;
    this.inForce = inForce;
    this.telemetry = telemetry;
    this.notices = notices;
  }

  /** Begins to deliver. What arrived earlier is still in the sockets. */
  @SuppressWarnings("FutureReturnValueIgnored") // ends with the loop
  void start(Receiver receiver) {
    this.receiver = receiver;
    all.forEach(owner -> couriers.add(new Courier(owner)));
    guarded(this::tick); // so that the first probe finds the server as it is before any call
    executor.scheduleWithFixedDelay(
        () -> guarded(this::tick), TICK_MILLIS, TICK_MILLIS, TimeUnit.MILLISECONDS);
  }

  /** Runs the timers and the control now, as the loop does by itself 60 times a second. */
  public void tick() {
    boolean overflowing = false;
    for (int i = 0; i < callers.size(); i++) {
      overflowing |= callers.get(i).checkOverflow();
    }
    for (int i = 0; i < ownAcks.size(); i++) {
      ownAcks.get(i).readTurn();
    }
    long nowNanos = now();
    receiver().tick(lag.tick(), overflowing, nowNanos);
  }

  /** Whether to give up interrupting other threads, for fewer wake-ups: {@link BatchScheduling}. */
  public void deferToOthers(boolean defer) {
    if (scheduling != null) {
      scheduling.set(defer);
    }
  }

  /** See {@link LoopClock#now}. */
  long now() {
    return clock.now();
  }

  private void hearBackends() {
    for (int i = 0; i < backends.size(); i++) {
      backends.get(i).read();
    }
  }

  /** A port for this loop to read and write. See {@link LinuxPort#bind}. */
  LinuxPort bindLinux(InetSocketAddress address, boolean first) throws IOException {
    return LinuxPort.bind(address, first, Objects.requireNonNull(datagrams), this);
  }

  void add(UdpSocket socket) {
    socketsLike(socket).add(socket);
  }

  void remove(UdpSocket socket) {
    socketsLike(socket).remove(socket);
  }

  private List<UdpSocket> socketsLike(UdpSocket socket) {
    return switch (socket.lane) {
      case BACKEND -> backends;
      case ORDINARY, FLOOD -> callers;
      case OWN_ACKS -> ownAcks;
    };
  }

  /** Sends what has been gathered, and closes the UDP sockets. Netty closes the others. */
  void closeSockets() {
    flush();
    backends.forEach(UdpSocket::close);
    callers.forEach(UdpSocket::close);
    ownAcks.forEach(UdpSocket::close);
  }

  /** Runs a task on this loop, later. One that comes after the loop has stopped is dropped. */
  public void execute(Runnable task) {
    try {
      executor.execute(() -> guarded(task));
    } catch (RejectedExecutionException stopped) {
      return;
    }
  }

  /** Runs a task on this loop and says when it is done. */
  public CompletableFuture<Void> submit(Runnable task) {
    return CompletableFuture.runAsync(task, executor);
  }

  private void guarded(Runnable task) {
    try {
      task.run();
    } catch (RuntimeException e) {
      bug(e);
    }
  }

  /** Hands over work that holds so many bytes, unless too much is waiting already. */
  boolean offer(int bytes, Runnable task) {
    boolean room = reserve(bytes);
    if (room) {
      hand(bytes, task);
    }
    return room;
  }

  private boolean reserve(int bytes) {
    if (inboxBytes.addAndGet(bytes) > inboxLimit) {
      inboxBytes.addAndGet(-bytes);
      count(Counter.LIMIT_HAND_OVER);
      return false;
    }
    return true;
  }

  private void hand(int reservedBytes, Runnable task) {
    execute(
        () -> {
          inbox.onRead(inboxBytes.addAndGet(-reservedBytes) > inboxLimit / 16, System.nanoTime());
          task.run();
        });
  }

  boolean isCongested() {
    return inboxBytes.get() > inboxLimit / 2;
  }

  /** Passes a message to the loop that owns its call, which is returned. */
  Loop deliver(SipMessage message, Flow flow, boolean backendCertificate, long nowNanos) {
    Courier courier = couriers.get(couriers.size() == 1 ? 0 : message.shard(couriers.size()));
    Loop owner = courier.owner;
    if (owner == this) {
      receiver().onMessage(message, flow, backendCertificate, nowNanos);
    } else if (!flow.isStream() && owner.isCongested() && isNewWork(message, flow)) {
      // The sender repeats it, and the room that is left goes to calls in progress.
      count(Counter.LIMIT_HAND_OVER);
    } else {
      courier.add(HandOver.of(message, flow, backendCertificate, nowNanos));
    }
    return owner;
  }

  /** Gathers what one batch of input holds for another loop, which is then woken once. */
  private final class Courier implements Batched {
    private final Loop owner;
    private List<HandOver> waiting = new ArrayList<>();
    private int bytes;

    Courier(Loop owner) {
      this.owner = owner;
    }

    void add(HandOver message) {
      if (owner.reserve(message.cost())) {
        waiting.add(message);
        bytes += message.cost();
        gathered(this, waiting.size() == 1, message.cost());
      }
    }

    @Override
    public void flush() {
      List<HandOver> batch = waiting;
      owner.hand(bytes, () -> batch.forEach(owner::take));
      waiting = new ArrayList<>();
      bytes = 0;
    }
  }

  /** A response's wait between loops is sipweir's delay too; a request's time begins now. */
  private void take(HandOver handed) {
    long nowNanos = handed.isResponse() ? clock.asOf(handed.readNanos()) : now();
    SipMessage message = handed.scan(scanner, inForce.get().limits.headers());
    receiver().onMessage(message, handed.flow(), handed.backendCertificate(), nowNanos);
  }

  boolean isNewWork(SipMessage message, Flow flow) {
    return Precedence.of(message, flow.remote().getAddress(), inForce.get().policy)
        == Precedence.ORDINARY;
  }

  /** Tells every loop that nothing listens at the far end of a flow. */
  void deliverUnreachable(Flow flow) {
    for (Loop each : all) {
      each.offer(64, () -> each.receiver().onUnreachable(flow, each.now()));
    }
  }

  Receiver receiver() {
    return Objects.requireNonNull(receiver);
  }

  void count(Counter counter) {
    telemetry.count(counter);
  }

  /** Reports an exception that no input should be able to cause. */
  void bug(Throwable failure) {
    notices.bug(failure);
  }

  /** Lack of room is no failure of the peer's, and SIP's timers make up for the lost datagram. */
  @Override
  public void onNoRoom() {
    count(Counter.SEND_FAILED);
  }

  @Override
  public void onRefused(@Nullable Consumer<SendFailure> onFailure) {
    sendFailed(onFailure, SendFailure.UNREACHABLE);
  }

  /** Counts a message that did not leave, and tells its sender on this loop. */
  void sendFailed(@Nullable Consumer<SendFailure> onFailure, SendFailure why) {
    count(Counter.SEND_FAILED);
    if (onFailure != null) {
      execute(() -> onFailure.accept(why));
    }
  }

  /**
   * Notes output, which leaves once the input at hand has been worked off.
   *
   * @param first whether it is the socket's first since it was last flushed
   */
  void gathered(Batched socket, boolean first, int bytes) {
    if (first) {
      unflushed.add(socket);
    }
    batchBytes += bytes;
    if (batchBytes >= BATCH_BYTES) {
      flush();
    }
  }

  /** Also run at the end of each turn, so that nothing is held back while the loop waits. */
  void flush() {
    batchBytes = 0;
    for (int i = 0; i < unflushed.size(); i++) {
      try {
        unflushed.get(i).flush();
      } catch (RuntimeException e) {
        bug(e);
      }
    }
    unflushed.clear();
  }
}
