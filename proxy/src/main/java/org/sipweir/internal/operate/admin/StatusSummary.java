package org.sipweir.internal.operate.admin;

import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import org.sipweir.control.AdmissionPolicy;
import org.sipweir.control.BackendStatus;
import org.sipweir.control.SourceStatus;
import org.sipweir.internal.engine.policy.SourceKey;
import org.sipweir.internal.operate.metrics.History;
import org.sipweir.internal.operate.metrics.ProxyStatus;
import org.sipweir.internal.operate.metrics.TimeSeries;
import org.sipweir.internal.operate.metrics.WorkTotals;

/** The first thing that an operator reads: is anything wrong, who causes it, and what is done. */
record StatusSummary(Level level, String sentence) {
  enum Level {
    OK,
    WARNING,
    CRITICAL
  }

  private static final int NAMES_SHOWN = 3;

  static StatusSummary of(ProxyStatus reading, History history, boolean trunkLockedOut) {
    if (reading.draining()) {
      return new StatusSummary(
          Level.WARNING,
          "Draining: new calls are refused. Calls still up: " + reading.occupancy().calls() + ".");
    }
    if (!reading.ready()) {
      return new StatusSummary(
          Level.CRITICAL, "No backend can take calls." + troubles(reading, history));
    }
    String troubles =
        troubles(reading, history)
            + (trunkLockedOut ? " A server turns a trunk's calls away." : "")
            + refusals(reading, history);
    if (troubles.isEmpty()) {
      double barred = history.proxy().last(BackendState.SPAN).perSecond(WorkTotals::barred);
      String refused =
          barred == 0
              ? "nothing is refused."
              : "only bans and sources' own limits stop work, "
                  + (long) Math.ceil(barred)
                  + " requests a second.";
      return new StatusSummary(Level.OK, "All is well: no backend is overloaded, and " + refused);
    }
    boolean off = reading.admission() == AdmissionPolicy.OFF;
    return new StatusSummary(
        Level.WARNING, troubles.strip() + (off ? " Admission is off, so nothing is refused." : ""));
  }

  private static String troubles(ProxyStatus reading, History history) {
    StringBuilder text = new StringBuilder();
    for (BackendState state :
        List.of(
            BackendState.DOWN,
            BackendState.SILENT,
            BackendState.OVERLOADED,
            BackendState.DRAINING)) {
      List<String> names =
          reading.pool().backends().stream()
              .filter(b -> BackendState.of(b, history.backend(b).last(BackendState.SPAN)) == state)
              .map(BackendStatus::name)
              .toList();
      if (!names.isEmpty()) {
        text.append(' ')
            .append(names.stream().limit(NAMES_SHOWN).collect(Collectors.joining(", ")))
            .append(names.size() > NAMES_SHOWN ? " and others" : "")
            .append(names.size() == 1 ? " is " : " are ")
            .append(state.name().toLowerCase(Locale.ROOT))
            .append('.');
      }
    }
    if (reading.shedding() > 0) {
      text.append(" sipweir itself is short of CPU.");
    }
    if (reading.lastReloadFailed()) {
      text.append(" The last reload failed, so older settings are in force.");
    }
    return text.toString();
  }

  private static String refusals(ProxyStatus reading, History history) {
    TimeSeries.Interval lately = history.proxy().last(BackendState.SPAN);
    WorkTotals totals = lately.totals();
    long refused = totals.refused() + totals.wouldRefuse();
    if (refused == 0 || totals.offered() == 0) {
      return "";
    }
    String text =
        String.format(
            Locale.ROOT,
            " sipweir %s %.0f%% of %.0f new requests a second.",
            totals.refused() > 0 ? "refuses" : "only observes, but would refuse",
            Math.max(1, 100.0 * refused / totals.offered()),
            lately.perSecond(WorkTotals::offered));
    List<SourceStatus> sources = reading.pool().heaviestSources();
    return sources.isEmpty()
        ? text
        : text + " The heaviest source is " + SourceKey.name(sources.get(0).source()) + ".";
  }
}
