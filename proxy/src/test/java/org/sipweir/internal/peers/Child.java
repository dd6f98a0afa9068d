package org.sipweir.internal.peers;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** A process that a test starts, reads and ends, together with its descendants. */
public final class Child implements AutoCloseable {
  private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(120);

  private final Process process;
  private final StringBuilder output = new StringBuilder();
  private boolean ended;

  public Child(String... command) throws IOException {
    this(new ProcessBuilder(command));
  }

  public Child(ProcessBuilder builder) throws IOException {
    process = builder.redirectErrorStream(true).start();
    var reader = new Thread(this::read);
    reader.setDaemon(true);
    reader.start();
  }

  private void read() {
    try (var lines = process.inputReader(UTF_8)) {
      lines.lines().forEach(line -> append(line + "\n", false));
    } catch (IOException | UncheckedIOException closed) {
      append(closed + "\n", false);
    }
    append("", true);
  }

  private synchronized void append(String text, boolean last) {
    output.append(text);
    ended = last;
    notifyAll();
  }

  public boolean isAlive() {
    return process.isAlive();
  }

  /** Sends the process a signal, such as {@code HUP}. */
  public void signal(String name) throws IOException, InterruptedException {
    new ProcessBuilder("sh", "-c", "kill -" + name + " " + process.pid()).start().waitFor();
  }

  /** Standard output and error so far. */
  public synchronized String output() {
    return output.toString();
  }

  /** Waits until the output has a match. */
  public MatchResult await(String regex) throws InterruptedException {
    return await(regex, 1);
  }

  /** Waits until the output has this many matches, and returns the last of them. */
  public synchronized MatchResult await(String regex, int count) throws InterruptedException {
    long deadline = System.nanoTime() + PATIENCE_NANOS;
    while (true) {
      List<MatchResult> found = Pattern.compile(regex).matcher(output()).results().toList();
      if (found.size() >= count) {
        return found.get(count - 1);
      }
      if (ended || deadline - System.nanoTime() <= 0) {
        throw new AssertionError("no '" + regex + "' in:\n" + output);
      }
      TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
    }
  }

  /** Waits for the end of the process and of its output. */
  public int exitStatus() throws InterruptedException {
    long deadline = System.nanoTime() + PATIENCE_NANOS;
    synchronized (this) {
      while (!ended) {
        if (deadline - System.nanoTime() <= 0) {
          throw new AssertionError("still running after:\n" + output);
        }
        TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
      }
    }
    return process.waitFor();
  }

  @Override
  public void close() {
    List<ProcessHandle> descendants = process.descendants().toList();
    process.destroyForcibly();
    descendants.forEach(ProcessHandle::destroyForcibly);
    process.onExit().join();
  }
}
