package org.sipweir.internal.operate;

import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.engine.source.Ban;
import org.sipweir.internal.engine.source.Bans;
import org.sipweir.internal.operate.config.BanFile;
import org.sipweir.internal.operate.config.ConfigurationException;

/** Keeps the ban file in step with the bans, off the event loops. Thread-safe. */
final class BanKeeper implements AutoCloseable {
  private final Bans bans;
  private final @Nullable Path file;
  private final Consumer<String> complaints;
  private final ScheduledExecutorService thread =
      Executors.newSingleThreadScheduledExecutor(new DefaultThreadFactory("sipweir-bans", true));
  private long saved;
  private boolean failing;

  /** Puts the file's bans in force. With no file, bans last as long as the process. */
  @SuppressWarnings("FutureReturnValueIgnored") // it ends with close()
  BanKeeper(Bans bans, @Nullable Path file, Consumer<String> complaints)
      throws ConfigurationException {
    this.bans = bans;
    this.file = file;
    this.complaints = complaints;
    if (file != null) {
      BanFile.read(file).forEach(bans::put);
    }
    saved = bans.changes();
    thread.scheduleWithFixedDelay(this::save, 1, 1, TimeUnit.SECONDS);
  }

  /** Writes the file if the bans have changed. */
  synchronized void save() {
    long changes = bans.changes();
    List<Ban> current = bans.current(System.currentTimeMillis());
    if (file == null || changes == saved) {
      return;
    }
    try {
      BanFile.write(file, current);
      saved = changes;
      failing = false;
    } catch (IOException e) {
      if (!failing) {
        complaints.accept(e.getMessage() + "; bans hold, but will not outlive a restart");
      }
      failing = true;
    }
  }

  @Override
  public void close() {
    thread.shutdown();
    save();
  }
}
