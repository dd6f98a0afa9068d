package org.sipweir.internal.operate.trail;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.telemetry.Cause;
import org.sipweir.internal.sip.message.SipMessage;

/**
 * Keeps the latest refusals for the status page, and writes all that it can to a file. Thread-safe.
 */
public final class RefusalLog implements AutoCloseable {
  private static final int RECENT = 32;

  /** A line costs a good part of a refusal, and a flood's lines all say the same. */
  private static final int LINES_A_SECOND = 1000;

  private static final int BURST = 20_000;
  private static final long COMPLAINT_MILLIS = 60_000;

  /** As ASCII, so that nothing a caller typed can act on a terminal or pass for a line end. */
  private static final class Json {
    static final JsonFactory FACTORY =
        JsonFactory.builder()
            .enable(JsonWriteFeature.ESCAPE_NON_ASCII)
            .build()
            .setRootValueSeparator("");
  }

  private final List<RefusalSlot> recent = Stream.generate(RefusalSlot::new).limit(RECENT).toList();
  private final AtomicLong count = new AtomicLong();
  private final AtomicLong allowance = new AtomicLong(BURST);
  private final Spool<Refused> spool = new Spool<>("sipweir-refusals", this::write);
  private final LongSupplier wallMillis;
  private final LongConsumer onSkipped;
  private final Consumer<String> complaints;
  private volatile @Nullable Path target;

  // These belong to the spool's thread.
  private @Nullable LogFile file;
  private long unreported;
  private long refilledNanos = System.nanoTime();
  private long quietUntilMillis;

  /** {@code onSkipped} hears how many lines were lost, and {@code complaints} why. */
  public RefusalLog(LongSupplier wallMillis, LongConsumer onSkipped, Consumer<String> complaints) {
    this.wallMillis = wallMillis;
    this.onSkipped = onSkipped;
    this.complaints = complaints;
  }

  /** Writes to this file from now on: {@code -} for standard output, or null for none. */
  public void writeTo(@Nullable Path path) {
    target = path;
    if (path != null) {
      spool.start();
    }
  }

  public void add(SipMessage request, InetAddress source, Cause cause, @Nullable String backend) {
    RefusalSlot slot = recent.get((int) (count.getAndIncrement() % RECENT));
    // Guesses are few, and fail2ban must hear of them in a flood too.
    boolean logged =
        target != null
            && (cause == Cause.BAD_CREDENTIALS
                || (allowance.get() > 0 && allowance.decrementAndGet() >= 0));
    Refused line;
    synchronized (slot) {
      slot.set(wallMillis.getAsLong(), request, source, cause, backend);
      line = logged ? slot.get() : null;
    }
    if (line != null) {
      spool.offer(line, line.footprint());
    } else if (target != null) {
      spool.skip();
    }
  }

  /** The newest first. */
  public List<Refused> recent() {
    List<Refused> latest = new ArrayList<>();
    long end = count.get();
    for (long i = end - 1; i >= Math.max(0, end - RECENT); i--) {
      Refused refused = recent.get((int) (i % RECENT)).get();
      if (refused != null) {
        latest.add(refused);
      }
    }
    return latest;
  }

  private void write(List<Refused> entries, long skipped) {
    refill();
    onSkipped.accept(skipped);
    unreported += skipped;
    LogFile out = fileNow();
    if (out == null || (entries.isEmpty() && unreported == 0)) {
      return;
    }
    try {
      out.append(linesOf(entries));
      unreported = 0;
    } catch (IOException e) {
      onSkipped.accept(entries.size());
      unreported += entries.size();
      if (wallMillis.getAsLong() >= quietUntilMillis) {
        quietUntilMillis = wallMillis.getAsLong() + COMPLAINT_MILLIS;
        complaints.accept(
            "cannot write the refusal log %s: %s; lines skipped so far: %d"
                .formatted(out.path, e.getMessage(), unreported));
      }
    }
  }

  private void refill() {
    long lines = (System.nanoTime() - refilledNanos) / (1_000_000_000 / LINES_A_SECOND);
    refilledNanos += lines * (1_000_000_000 / LINES_A_SECOND);
    allowance.updateAndGet(left -> Math.min(BURST, left + lines));
  }

  private @Nullable LogFile fileNow() {
    Path path = target;
    if (file != null && !file.path.equals(path)) {
      file.close();
      file = null;
    }
    file = file == null && path != null ? new LogFile(path) : file;
    return file;
  }

  private byte[] linesOf(List<Refused> entries) throws IOException {
    var bytes = new ByteArrayOutputStream();
    try (JsonGenerator json = Json.FACTORY.createGenerator(bytes)) {
      for (Refused refused : entries) {
        refused.writeTo(json);
        json.writeRaw('\n');
      }
      if (unreported > 0) {
        json.writeStartObject();
        json.writeStringField("time", Refused.time(wallMillis.getAsLong()));
        json.writeNumberField("skipped", unreported);
        json.writeEndObject();
        json.writeRaw('\n');
      }
    }
    return bytes.toByteArray();
  }

  @Override
  public void close() {
    spool.close();
  }
}
