package org.sipweir.internal.tools.load;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.netty.util.NetUtil;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.sipweir.internal.sip.transport.Transport;
import org.sipweir.internal.tools.agent.UserAgent;

/**
 * One SIPp process. It is told a count and a time at which to stop, so it ends by itself even if
 * this process is killed.
 */
final class Sipp implements AutoCloseable {
  /** All calls succeeded; some failed; a scenario's own stop; none was made. */
  private static final Set<Integer> ORDERLY_EXITS = Set.of(0, 1, 97, 99);

  private static final int TRANSACTION_MS = 32_000;

  private final Path folder;
  private final Process process;
  private final Timeline timeline;
  private final TraceReader reader;
  private final FileTail timings;
  private final FileTail statistics;
  private final Thread cleanUp = new Thread(this::discard);
  private Duration cpu = Duration.ZERO;

  Sipp(Job job, Leg leg, Timeline timeline) throws IOException {
    this.timeline = timeline;
    List<String> command = command(job, leg);
    folder = Files.createTempDirectory("sipweir-load"); // readable by its owner alone
    Files.writeString(folder.resolve("scenario.xml"), job.scenario().xml(), ISO_8859_1);
    Files.writeString(folder.resolve("accounts.csv"), job.injection(), ISO_8859_1);
    try {
      process =
          new ProcessBuilder(command)
              .directory(folder.toFile())
              .redirectOutput(ProcessBuilder.Redirect.DISCARD)
              .redirectError(folder.resolve("errors").toFile())
              .start();
    } catch (IOException missing) {
      deleteFolder();
      throw new IOException(
          "SIPp is not installed as '"
              + job.program()
              + "'; on Debian or Ubuntu, install sip-tester, or give its path with --sipp",
          missing);
    }
    Runtime.getRuntime().addShutdownHook(cleanUp);
    reader = new TraceReader(leg, timeline);
    timings = new FileTail(folder.resolve("scenario_" + process.pid() + "_rtt.csv"));
    statistics = new FileTail(folder.resolve("statistics.csv"));
  }

  private static List<String> command(Job job, Leg leg) throws IOException {
    Target target = job.target();
    boolean tcp = target.endpoint().transport() == Transport.TCP;
    String local = NetUtil.toAddressString(target.local());
    var command = new ArrayList<String>();
    command.add(job.program());
    command.add(
        NetUtil.toSocketAddressString(
            NetUtil.toAddressString(target.address().getAddress()), target.address().getPort()));
    add(command, "-sf", "scenario.xml", "-inf", "accounts.csv");
    add(command, "-s", job.callee(), "-key", "domain", job.domain(), "-d", job.holdMs());
    // Left to itself, SIPp would take port 5060.
    add(
        command,
        "-t",
        tcp ? "t1" : "u1",
        "-i",
        local,
        "-p",
        UserAgent.freePort(target.local(), tcp));
    add(command, "-mi", local, "-ci", "127.0.0.1", "-buff_size", 4 << 20, "-nostdin");
    // Callers do not wait for each other, so the number of open calls must not slow SIPp down.
    add(command, "-r", leg.rate(), "-m", leg.attempts(), "-l", leg.attempts());
    add(command, "-timeout", (leg.seconds() + 1) + "s", "-recv_timeout", TRANSACTION_MS);
    // An overloaded server repeats itself, which SIPp would take as a reason to abort the call.
    add(command, "-default_behaviors", "none");
    add(command, "-trace_rtt", "-rtt_freq", 1, "-trace_stat", "-stf", "statistics.csv", "-fd", 1);
    if (job.voiceExtension() != null) {
      command.add("-rtp_echo"); // the server then receives as much audio as it sends
    }
    return command;
  }

  private static void add(List<String> command, Object... words) {
    for (Object word : words) {
      command.add(word.toString());
    }
  }

  /**
   * Enters in the timeline what SIPp has written since the last call.
   *
   * @return whether it is still running
   * @throws IOException if it gave up
   */
  boolean poll(double nowSeconds) throws IOException {
    boolean running = process.isAlive();
    read();
    Duration used = process.info().totalCpuDuration().orElse(cpu);
    timeline.onCpu(nowSeconds, used.minus(cpu).toMillis() / 1000.0);
    cpu = used;
    if (!running && (!ORDERLY_EXITS.contains(process.exitValue()) || !reader.sawAttempts())) {
      throw new IOException("SIPp stopped with status " + process.exitValue() + ": " + complaint());
    }
    return running;
  }

  private void read() throws IOException {
    timings.newLines().forEach(reader::onTiming);
    statistics.newLines().forEach(reader::onStatistics);
  }

  private String complaint() throws IOException {
    return Files.readString(folder.resolve("errors"), ISO_8859_1)
        .lines()
        .filter(line -> !line.isBlank() && !line.startsWith("Resolving remote host"))
        .map(line -> line.replaceFirst("^[-\\d]+\t[\\d:.]+\t[\\d.]+: ", ""))
        .filter(line -> !line.startsWith("There were more errors"))
        .distinct()
        .limit(3)
        .collect(Collectors.joining(" "));
  }

  /** Abandons the attempts that are still open, and takes the last figures. */
  @Override
  public void close() throws IOException {
    try {
      stop();
      read();
    } finally {
      deleteFolder();
      try {
        Runtime.getRuntime().removeShutdownHook(cleanUp);
      } catch (IllegalStateException shuttingDown) {
        process.destroyForcibly();
      }
    }
  }

  private void stop() {
    process.destroy();
    process.onExit().completeOnTimeout(process, 2, TimeUnit.SECONDS).join().destroyForcibly();
  }

  private void discard() {
    stop();
    deleteFolder();
  }

  private void deleteFolder() {
    var files = folder.toFile().listFiles();
    for (int i = 0; files != null && i < files.length; i++) {
      files[i].delete();
    }
    folder.toFile().delete();
  }
}
