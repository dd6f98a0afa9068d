package org.sipweir.internal.operate.trail;

import io.netty.util.concurrent.DefaultThreadFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.LoggerFactory;

/**
 * Carries entries from the event loops to a slow writer. Offering never waits, and wakes nobody:
 * the writer looks by itself. What does not fit is counted. Thread-safe.
 */
final class Spool<T> implements AutoCloseable {
  private static final long MOST_BYTES = 8 << 20;
  private static final int POLL_MILLIS = 50;

  private record Queued<T>(T entry, int bytes) {}

  /** Writes on the spool's thread. */
  interface Writer<T> {
    /** {@code skipped} is how many did not fit since the last call. */
    void write(List<T> entries, long skipped);
  }

  private final Queue<Queued<T>> queue = new ConcurrentLinkedQueue<>();
  private final AtomicLong queuedBytes = new AtomicLong();
  private final AtomicLong skipped = new AtomicLong();
  private final ScheduledExecutorService thread;
  private final Writer<T> writer;
  private boolean started;

  Spool(String name, Writer<T> writer) {
    this.writer = writer;
    thread = Executors.newSingleThreadScheduledExecutor(new DefaultThreadFactory(name, true));
  }

  /** Makes the thread, unless there is one. */
  @SuppressWarnings("FutureReturnValueIgnored") // it ends with close()
  synchronized void start() {
    if (!started) {
      started = true;
      thread.scheduleWithFixedDelay(this::drain, POLL_MILLIS, POLL_MILLIS, TimeUnit.MILLISECONDS);
    }
  }

  /** Takes an entry that keeps so many bytes of memory, if there is room. */
  void offer(T entry, int bytes) {
    if (queuedBytes.addAndGet(bytes) <= MOST_BYTES) {
      queue.add(new Queued<>(entry, bytes));
    } else {
      queuedBytes.addAndGet(-bytes);
      skip();
    }
  }

  void skip() {
    skipped.incrementAndGet();
  }

  private void drain() {
    List<T> entries = new ArrayList<>();
    long bytes = 0;
    for (Queued<T> next = queue.poll(); next != null; next = queue.poll()) {
      entries.add(next.entry());
      bytes += next.bytes();
    }
    try {
      writer.write(entries, skipped.getAndSet(0));
    } catch (RuntimeException e) { // which would otherwise end the writing without a word
      LoggerFactory.getLogger(Spool.class).error("internal error", e);
    } finally {
      queuedBytes.addAndGet(-bytes);
    }
  }

  /** Writes what is left, unless the writer is stuck. */
  @Override
  public synchronized void close() {
    if (started && !thread.isShutdown()) {
      thread.execute(this::drain);
    }
    thread.shutdown();
    try {
      thread.awaitTermination(1, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
