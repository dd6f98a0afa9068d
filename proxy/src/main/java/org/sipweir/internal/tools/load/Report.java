package org.sipweir.internal.tools.load;

import static java.util.Locale.ROOT;
import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.sipweir.internal.tools.load.Run.Point;

/** A run as a table, and its findings in words. */
final class Report {
  private static final String HEADING =
      "   rate  offered  goodput     late  refused   resent  p50 ms  p99 ms";

  private Report() {}

  static String of(Run run) {
    boolean timeline = run.shape() == Run.Shape.SPIKE;
    var lines = new ArrayList<String>();
    lines.add(run.label() + ": scenario " + run.scenario() + ", rates per second");
    lines.add(
        (timeline ? "second" : "") + HEADING + (run.voiceExtension() == null ? "" : "   voice"));
    for (Point point : run.points()) {
      lines.add((timeline ? String.format(ROOT, "%6d", point.second()) : "") + row(point));
    }
    lines.add("");
    lines.add(totals(run.totals()));
    lines.addAll(findings(run));
    if (run.totals().successes() > 0) {
      lines.addAll(voiceFindings(Findings.of(run)));
    }
    if (run.points().stream().anyMatch(Point::sippLimited)) {
      lines.add("* SIPp itself was the limit here: it fell behind or used a whole core.");
      lines.add(
          "  These rows do not measure the target. Run SIPp on a faster or less busy machine.");
    }
    return String.join("\n", lines) + "\n";
  }

  static String progress(Point second) {
    return String.format(
        ROOT,
        "%4d s: offered %.0f/s, goodput %.0f/s, refused %.0f/s, p99 %s%s",
        second.second() + 1,
        second.offered(),
        second.goodput(),
        second.refused(),
        second.delayP99Ms() == null ? "-" : second.delayP99Ms() + " ms",
        second.voice() == null ? "" : String.format(ROOT, ", voice %.3f", second.voice()));
  }

  private static String row(Point point) {
    return String.format(
        ROOT,
        "%7d %8.1f %8.1f %8.1f %8.1f %8.1f %7s %7s%s%s",
        point.rate(),
        point.offered(),
        point.goodput(),
        point.late(),
        point.refused(),
        point.resent(),
        Objects.toString(point.delayP50Ms(), "-"),
        Objects.toString(point.delayP99Ms(), "-"),
        point.voice() == null ? "" : String.format(ROOT, " %7.3f", point.voice()),
        point.sippLimited() ? " *" : "");
  }

  private static String totals(Run.Totals totals) {
    String refusals =
        totals.refusals().entrySet().stream()
            .map(refusal -> ", " + refusal.getValue() + " refused with " + refusal.getKey())
            .collect(joining());
    return String.format(
        ROOT,
        "Attempts: %d, of which %d succeeded%s. Left unfinished: %d.",
        totals.attempts(),
        totals.successes(),
        refusals,
        totals.unfinished());
  }

  private static List<String> voiceFindings(Findings found) {
    if (found.spikeVoice() != null) {
      return List.of(String.format(ROOT, "Voice in the spike: %.3f.", found.spikeVoice()));
    }
    if (found.cleanRate() == null) {
      return List.of();
    }
    String clean = " taken in full with voice at least " + Findings.GOOD_VOICE + ".";
    return List.of(
        found.cleanRate() == 0
            ? "Clean rate: none; no step was" + clean
            : "Clean rate: " + found.cleanRate() + "/s, the highest step" + clean);
  }

  private static List<String> findings(Run run) {
    if (run.totals().successes() == 0) {
      return List.of(
          run.totals().refusals().isEmpty()
              ? "Nothing was answered. Check the address, and that the target accepts this machine."
              : "Nothing succeeded. Check --callee, --domain, --user and the password.");
    }
    Findings found = Findings.of(run);
    String capacity = String.format(ROOT, "%.0f/s", found.capacity());
    if (run.shape() == Run.Shape.SPIKE) {
      return List.of(
          "Goodput in the spike: " + capacity + (found.saturated() ? "." : "; the target kept up."),
          found.recoverySeconds() == null
              ? "Recovery: not before the test ended."
              : "Recovery: " + found.recoverySeconds() + " s after the spike.");
    }
    return List.of(
        found.saturated()
            ? "Capacity: " + capacity + ", the best goodput of any step."
            : "Capacity: at least " + capacity + "; no step found the target's limit.",
        found.collapseRate() == null
            ? "Collapse: none seen."
            : "Collapse: at " + found.collapseRate() + "/s, where goodput is under half of that.");
  }
}
