package org.sipweir.internal.net.socket;

import io.netty.channel.EventLoop;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.policy.Precedence;
import org.sipweir.internal.engine.telemetry.Counter;
import org.sipweir.internal.engine.telemetry.Telemetry;
import org.sipweir.internal.sip.message.Scanner;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.transport.Flow;
import org.sipweir.internal.sip.transport.SendFailure;

/**
 * One thread, with its share of the sockets and of the calls. The two shares are unrelated, so a
 * message may be handed to another loop on its way in and again on its way out. Each hand-over
 * keeps the order, and is bounded in bytes.
 *
 * <p>Only {@link #execute}, {@link #submit}, {@link #offer} and {@link #isCongested} are for other
 * threads.
 */
public final class Loop {
  /** A socket whose output is gathered, so that one system call sends several messages. */
  interface Batched {
    void flush();
  }

  private static final int TICK_MILLIS = 16;
  private static final int BATCH_BYTES = 32 << 10;

  final EventLoop executor;
  final Lag lag = new Lag();
  final ReadBuffer readBuffer = new ReadBuffer();
  final Scanner scanner = new Scanner();

  /** Set by a socket whose read left input behind, so that the loop does not pause. */
  boolean moreWaiting;

  private final List<Loop> all;
  private final Telemetry telemetry;
  private final Notices notices;
  private final Supplier<SocketRules> inForce;
  private final long inboxLimit;
  private final AtomicLong inboxBytes = new AtomicLong();
  private final Lag.Input inbox = lag.new Input();
  private final List<Batched> unflushed = new ArrayList<>();
  private final Runnable flushTask = this::flushQueued;
  private boolean flushQueued;
  private int batchBytes;
  private long paceNanos;
  private long turnNanos;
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
    this.executor = io.newLoop("sipweir-loop" + index, this::awaitTurn);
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
    executor.scheduleWithFixedDelay(
        () -> guarded(() -> receiver.tick(lag.tick(), System.nanoTime())),
        0,
        TICK_MILLIS,
        TimeUnit.MILLISECONDS);
  }

  /**
   * Has the loop look at its sockets no more often than this, while it keeps up; 0 for at once.
   * Waking for each message costs more than handling it, and a pause gathers them into batches.
   */
  public void pace(long nanos) {
    paceNanos = nanos;
  }

  private void awaitTurn() {
    if (paceNanos > 0) {
      if (!moreWaiting) {
        LockSupport.parkNanos(paceNanos - (System.nanoTime() - turnNanos));
      }
      moreWaiting = false;
      turnNanos = System.nanoTime();
    }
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
    if (inboxBytes.addAndGet(bytes) > inboxLimit) {
      inboxBytes.addAndGet(-bytes);
      count(Counter.LIMIT_HAND_OVER);
      return false;
    }
    execute(
        () -> {
          inbox.onRead(inboxBytes.addAndGet(-bytes) > inboxLimit / 16, System.nanoTime());
          task.run();
        });
    return true;
  }

  boolean isCongested() {
    return inboxBytes.get() > inboxLimit / 2;
  }

  /** Passes a message to the loop that owns its call, which is returned. */
  Loop deliver(SipMessage message, Flow flow, boolean backendCertificate) {
    Loop owner = all.get(message.shard(all.size()));
    if (owner == this) {
      receiver().onMessage(message, flow, backendCertificate, System.nanoTime());
    } else if (!flow.isStream() && owner.isCongested() && isNewWork(message, flow)) {
      // The sender repeats it, and the room that is left goes to calls in progress.
      count(Counter.LIMIT_HAND_OVER);
    } else {
      SipMessage copy = message.copy();
      owner.offer(
          message.footprint(),
          () -> owner.receiver().onMessage(copy, flow, backendCertificate, System.nanoTime()));
    }
    return owner;
  }

  boolean isNewWork(SipMessage message, Flow flow) {
    return Precedence.of(message, flow.remote().getAddress(), inForce.get().policy)
        == Precedence.ORDINARY;
  }

  /** Tells every loop that nothing listens at the far end of a flow. */
  void deliverUnreachable(Flow flow) {
    for (Loop each : all) {
      each.offer(64, () -> each.receiver().onUnreachable(flow, System.nanoTime()));
    }
  }

  private Receiver receiver() {
    return Objects.requireNonNull(receiver);
  }

  void count(Counter counter) {
    telemetry.count(counter);
  }

  /** Reports an exception that no input should be able to cause. */
  void bug(Throwable failure) {
    notices.bug(failure);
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
    } else if (!flushQueued && !executor.isShuttingDown()) {
      flushQueued = true;
      executor.execute(flushTask);
    }
  }

  private void flushQueued() {
    flushQueued = false;
    flush();
  }

  void flush() {
    batchBytes = 0;
    for (int i = 0; i < unflushed.size(); i++) {
      unflushed.get(i).flush();
    }
    unflushed.clear();
  }
}
