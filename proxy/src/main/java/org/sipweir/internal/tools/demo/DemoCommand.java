package org.sipweir.internal.tools.demo;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.function.Function;
import org.sipweir.internal.engine.policy.Settings;
import org.sipweir.internal.operate.Daemon;
import org.sipweir.internal.sip.transport.Endpoint;
import org.sipweir.internal.sip.transport.Transport;
import org.sipweir.internal.tools.agent.UserAgent;
import org.sipweir.internal.tools.demo.Scoreboard.Score;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** {@code sipweir demo}. */
@Command(
    name = "demo",
    description = "Overloads a built-in SIP server, first directly and then through sipweir.")
public final class DemoCommand implements Callable<Integer> {
  /** Low enough for the JAIN-SIP stacks to keep up on a small, busy machine. */
  private static final int RATE = 4 * SlowServer.CAPACITY;

  private static final Duration WIND_DOWN = Duration.ofSeconds(3);
  private static final int BAR_AT_CAPACITY = 20;

  /** One round's score over its second half, and from its start until it had wound down. */
  private record Round(Score steady, int steadySeconds, Score whole) {
    long perSecond(long count) {
      return Math.round((double) count / steadySeconds);
    }
  }

  @Spec private CommandSpec spec;

  @Option(
      names = "--duration",
      paramLabel = "SECONDS",
      description = "Length of each of the two rounds. Default: ${DEFAULT-VALUE}.")
  private int duration = 16;

  private volatile boolean showEvents;

  @Override
  public Integer call() throws InterruptedException {
    if (duration < 2 || duration > 600) {
      throw new ParameterException(spec.commandLine(), "--duration must be from 2 to 600");
    }
    try (var guarded = new SlowServer();
        var sipweir = Daemon.embedded(inFrontOf(guarded), this::onEvent)) {
      say("A SIP server that can take %d calls/s is offered %d.", SlowServer.CAPACITY, RATE);
      say("A call is good if it is answered within %d ms.", Scoreboard.PATIENCE_MS);

      say("%nRound 1: straight to the server");
      Round direct;
      try (var bare = new SlowServer()) {
        direct = play(bare.port);
      }

      say("%nRound 2: through sipweir, which is told only the server's address");
      sipweir.statusPage().ifPresent(page -> say("Status page, while this round lasts: %s", page));
      showEvents = true;
      Round through = play(sipweir.proxy().listeners().get(0).bound().getPort());
      showEvents = false;
      compare(direct, through);
      return ExitCode.OK;
    } catch (IOException failure) {
      spec.commandLine().getErr().println("sipweir: " + failure.getMessage());
      return ExitCode.SOFTWARE;
    }
  }

  private static Settings inFrontOf(SlowServer server) {
    return Settings.of(
        List.of(new Endpoint(Transport.UDP, UserAgent.HOST, 0)),
        List.of(new Endpoint(Transport.UDP, UserAgent.HOST, server.port)));
  }

  private Round play(int port) throws IOException, InterruptedException {
    var scoreboard = new Scoreboard();
    try (var callers = new DemoCallers(port, scoreboard)) {
      say("second  offered  refused     late   set-up  good");
      var scores = new ArrayList<>(List.of(scoreboard.score()));
      long beganNanos = System.nanoTime();
      for (int second = 1; second <= duration; second++) {
        callers.offer(RATE);
        NANOSECONDS.sleep(beganNanos + SECONDS.toNanos(second) - System.nanoTime());
        scores.add(scoreboard.score());
        show(second, scores.get(second).since(scores.get(second - 1)));
      }
      scoreboard.awaitQuiet(WIND_DOWN);
      int half = duration / 2;
      return new Round(
          scores.get(duration).since(scores.get(half)), duration - half, scoreboard.score());
    }
  }

  private void onEvent(String sentence) {
    if (showEvents) {
      say("        sipweir: %s", sentence);
    }
  }

  private void show(int second, Score score) {
    say(
        "%6d %8d %8d %8d %8s %5d %s",
        second,
        score.offered(),
        score.refused(),
        score.answered() - score.inTime(),
        score.medianSetUp(),
        score.inTime(),
        "#".repeat((int) score.inTime() * BAR_AT_CAPACITY / SlowServer.CAPACITY));
  }

  private void compare(Round direct, Round through) {
    List<Round> both = List.of(direct, through);
    say("%n%-36s %9s %16s", "Second half of each round", "direct", "through sipweir");
    row("  good calls a second", both, round -> round.perSecond(round.steady().inTime()));
    row(
        "  as a share of capacity",
        both,
        round -> round.perSecond(100 * round.steady().inTime() / SlowServer.CAPACITY) + "%");
    row("  median set-up time", both, round -> round.steady().medianSetUp());
    row("  calls refused a second", both, round -> round.perSecond(round.steady().refused()));
    say("%d s after the last call", WIND_DOWN.toSeconds());
    row(
        "  callers still without an answer",
        both,
        round -> round.whole().offered() - round.whole().answered() - round.whole().refused());
    row(
        "  calls unable to hang up",
        both,
        round -> round.whole().answered() - round.whole().ended());
  }

  private void row(String name, List<Round> both, Function<Round, Object> figure) {
    say("%-36s %9s %16s", name, figure.apply(both.get(0)), figure.apply(both.get(1)));
  }

  @SuppressWarnings("AnnotateFormatMethod") // the annotation is not a dependency
  private void say(String format, Object... values) {
    spec.commandLine().getOut().println(String.format(Locale.ROOT, format, values).stripTrailing());
  }
}
