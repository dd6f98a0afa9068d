package org.sipweir.internal.admin;

import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import org.sipweir.control.AdmissionPolicy;
import org.sipweir.control.BackendStatus;
import org.sipweir.control.SourceStatus;
import org.sipweir.internal.flow.Sources;
import org.sipweir.internal.metrics.History;
import org.sipweir.internal.metrics.Reading;
import org.sipweir.internal.metrics.Totals;
import org.sipweir.internal.metrics.Track;

/** The first thing that an operator reads: is anything wrong, who causes it, and what is done. */
record Summary(Level level, String sentence) {
  enum Level {
    OK,
    WARNING,
    CRITICAL
  }

  private static final int NAMES_SHOWN = 3;

  static Summary of(Reading reading, History history) {
    if (reading.draining()) {
      return new Summary(
          Level.WARNING,
          "Draining: new calls are refused. Calls still up: " + reading.occupancy().calls() + ".");
    }
    if (!reading.ready()) {
      return new Summary(Level.CRITICAL, "No backend can take calls." + troubles(reading, history));
    }
    String troubles = troubles(reading, history) + refusals(reading, history);
    if (troubles.isEmpty()) {
      return new Summary(
          Level.OK, "All is well: no backend is overloaded, and nothing is refused.");
    }
    boolean off = reading.admission() == AdmissionPolicy.OFF;
    return new Summary(
        Level.WARNING, troubles.strip() + (off ? " Admission is off, so nothing is refused." : ""));
  }

  private static String troubles(Reading reading, History history) {
    StringBuilder text = new StringBuilder();
    for (State state : List.of(State.DOWN, State.SILENT, State.OVERLOADED, State.DRAINING)) {
      List<String> names =
          reading.pool().backends().stream()
              .filter(b -> State.of(b, history.backend(b).last(State.SPAN)) == state)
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

  private static String refusals(Reading reading, History history) {
    Track.Span lately = history.proxy().last(State.SPAN);
    Totals totals = lately.totals();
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
            lately.perSecond(Totals::offered));
    List<SourceStatus> sources = reading.pool().heaviestSources();
    return sources.isEmpty()
        ? text
        : text + " The heaviest source is " + Sources.name(sources.get(0).source()) + ".";
  }
}
