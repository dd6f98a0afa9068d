package org.sipweir.internal.tools.load;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.sip.transport.Endpoint;
import picocli.CommandLine.Option;

/** The flags that say what is sent and how much, with the bounds on them. */
final class TrafficOptions {
  private static final int MAX_RATE = 50_000;
  private static final int MAX_STEP_SECONDS = 300; // SIPp's timestamps have six digits
  private static final int MAX_STEPS = 50;
  private static final List<Integer> DEFAULT_RATES = List.of(10, 20, 50, 100, 200);
  private static final Pattern USER = Pattern.compile("[\\w+*.!~%&=$-]+");
  private static final Pattern DOMAIN = Pattern.compile("[\\w.:\\[\\]-]+");

  @Option(
      names = "--rates",
      split = ",",
      paramLabel = "RATE",
      description = "Attempts a second in each step. Default: 10,20,50,100,200.")
  private @Nullable List<Integer> rates;

  @Option(
      names = "--spike",
      split = ",",
      paramLabel = "BASE,PEAK",
      hideParamSyntax = true,
      description =
          "In place of steps: the base rate, the peak, and the base again, with no pause.")
  private @Nullable List<Integer> spike;

  @Option(
      names = "--duration",
      paramLabel = "SECONDS",
      description = "Length of each step, or each part of a spike test. Default: ${DEFAULT-VALUE}.")
  private int duration = 15;

  @Option(
      names = "--scenario",
      paramLabel = "NAME",
      description = "call, register, or a SIPp XML file. Default: ${DEFAULT-VALUE}.")
  private String scenario = "call";

  @Option(
      names = "--hold-ms",
      paramLabel = "MS",
      description = "How long a call lasts. Default: ${DEFAULT-VALUE}.")
  private int holdMs = 1000;

  @Option(
      names = "--deadline-ms",
      paramLabel = "MS",
      description = "A later success is no goodput. Default: ${DEFAULT-VALUE}.")
  private int deadlineMs = 2000;

  @Option(
      names = "--grace",
      paramLabel = "SECONDS",
      description = "Longest wait for open attempts after a step. Default: ${DEFAULT-VALUE}.")
  private int grace = 35;

  @Option(
      names = "--rest",
      paramLabel = "SECONDS",
      description = "Pause after a step that left attempts unfinished. Default: ${DEFAULT-VALUE}.")
  private int rest = 15;

  @Option(
      names = "--callee",
      paramLabel = "USER",
      description = "The user or number to call. Default: that of --voice, or else service.")
  private @Nullable String callee;

  @Option(
      names = "--voice",
      paramLabel = "USER",
      description =
          "An extension that plays a tone. Calls then carry audio, and one more call listens to the tone and reports how much of it came in time.")
  private @Nullable String voice;

  @Option(
      names = "--domain",
      paramLabel = "HOST",
      description = "The host part of SIP addresses. Default: the target's host and port.")
  private @Nullable String domain;

  @Option(
      names = "--user",
      paramLabel = "USER",
      description = "Who calls or registers. Default: ${DEFAULT-VALUE}.")
  private String user = "load";

  @Option(
      names = "--password",
      paramLabel = "TEXT",
      defaultValue = "${env:SIPWEIR_LOAD_PASSWORD}",
      description = "The user's password. Default: the variable SIPWEIR_LOAD_PASSWORD.")
  private @Nullable String password;

  @Option(
      names = "--inject",
      paramLabel = "FILE",
      description = "A SIPp injection file, in place of --user and --password.")
  private @Nullable Path inject;

  @Option(
      names = "--sipp",
      paramLabel = "PROGRAM",
      description = "The SIPp program. Default: ${DEFAULT-VALUE}.")
  private String sipp = "sipp";

  Run.Shape shape() {
    return spike == null ? Run.Shape.STEPS : Run.Shape.SPIKE;
  }

  /** The steps, each from its own second 0; or the base load, and the spike on top of it. */
  List<Leg> legs() {
    within("--duration", duration, 1, MAX_STEP_SECONDS);
    if (spike == null) {
      List<Integer> steps = Objects.requireNonNullElse(rates, DEFAULT_RATES);
      within("the number of --rates", steps.size(), 1, MAX_STEPS);
      steps.forEach(rate -> within("each of --rates", rate, 1, MAX_RATE));
      return steps.stream().map(rate -> new Leg(0, duration, rate)).toList();
    }
    require(rates == null, "give --rates or --spike, not both");
    require(spike.size() == 2, "--spike takes two rates, as in --spike 50,500");
    int base = spike.get(0);
    int peak = spike.get(1);
    within("the base of --spike", base, 1, MAX_RATE - 1);
    within("the peak of --spike", peak, base + 1, MAX_RATE);
    return List.of(new Leg(0, 3 * duration, base), new Leg(duration, duration, peak - base));
  }

  Job job(Endpoint target) throws IOException {
    within("--hold-ms", holdMs, 0, 600_000);
    within("--deadline-ms", deadlineMs, 1, 32_000);
    within("--grace", grace, 1, 600);
    within("--rest", rest, 0, 600);
    require(
        voice == null || USER.matcher(voice).matches(),
        "--voice must be the user part of a SIP address");
    String called =
        Objects.requireNonNullElse(callee, Objects.requireNonNullElse(voice, "service"));
    require(USER.matcher(called).matches(), "--callee must be the user part of a SIP address");
    require(USER.matcher(user).matches(), "--user must be the user part of a SIP address");
    String host = Objects.requireNonNullElse(domain, target.hostPort());
    require(DOMAIN.matcher(host).matches(), "--domain must be the host part of a SIP address");
    require(inject == null || Files.isRegularFile(inject), "there is no file " + inject);
    String injection =
        inject == null
            ? Scenario.injection(user, Objects.requireNonNullElse(password, ""))
            : Files.readString(inject, ISO_8859_1);
    // SIPp runs in a folder of its own.
    String program = sipp.contains("/") ? Path.of(sipp).toAbsolutePath().toString() : sipp;
    Scenario script = Scenario.named(scenario);
    return new Job(
        program,
        Target.resolve(target),
        script,
        injection,
        called,
        voice,
        host,
        holdMs,
        deadlineMs,
        grace,
        rest);
  }

  private static void within(String what, int value, int least, int most) {
    require(
        least <= value && value <= most,
        what + " must be from " + least + " to " + most + ", not " + value);
  }

  static void require(boolean condition, String otherwise) {
    if (!condition) {
      throw new IllegalArgumentException(otherwise);
    }
  }
}
