package org.sipweir.internal.tools.load;

import java.util.List;
import java.util.regex.Pattern;

/** Enters the lines of one SIPp process's response-time and statistics files in a timeline. */
final class TraceReader {
  private static final Pattern TIMING =
      Pattern.compile("(?<at>[\\d.e+-]+);(?<delay>[\\d.e+-]+);(?<timer>1|[3-6]\\d\\d)");

  private final Leg leg;
  private final Timeline timeline;
  private List<String> columns = List.of();
  private double seconds;
  private long started;
  private long resent;
  private long ended;

  TraceReader(Leg leg, Timeline timeline) {
    this.leg = leg;
    this.timeline = timeline;
  }

  /** A line of {@code -trace_rtt}. The heading and a scenario's further timers are passed over. */
  void onTiming(String line) {
    var timing = TIMING.matcher(line);
    if (!timing.matches()) {
      return;
    }
    double at = leg.start() + Double.parseDouble(timing.group("at")) / 1000;
    if (timing.group("timer").equals("1")) {
      timeline.onSuccess(at, (int) Math.round(Double.parseDouble(timing.group("delay"))));
    } else {
      timeline.onRefusal(at, timing.group("timer"));
    }
  }

  /** A line of {@code -trace_stat}: first the heading, then running totals. */
  void onStatistics(String line) {
    List<String> row = List.of(line.split(";", -1));
    if (columns.isEmpty()) {
      columns = row;
      return;
    }
    double now = epochSeconds(row, "CurrentTime") - epochSeconds(row, "StartTime");
    long nowStarted = count(row, "OutgoingCall(C)");
    long nowResent = count(row, "Retransmissions(C)");
    long nowEnded = count(row, "SuccessfulCall(C)");
    // The last attempts were made when the leg ended, and not up to the row that shows them.
    double until =
        nowStarted == leg.attempts() && seconds < leg.seconds()
            ? Math.min(now, leg.seconds())
            : now;
    timeline.onInterval(
        leg.start() + seconds,
        leg.start() + until,
        nowStarted - started,
        nowResent - resent,
        nowEnded - ended);
    seconds = now;
    started = nowStarted;
    resent = nowResent;
    ended = nowEnded;
  }

  boolean sawAttempts() {
    return started > 0;
  }

  private long count(List<String> row, String column) {
    return Long.parseLong(row.get(columns.indexOf(column)));
  }

  /** A time is written as date, time of day and seconds since 1970, with tabs between them. */
  private double epochSeconds(List<String> row, String column) {
    String time = row.get(columns.indexOf(column));
    return Double.parseDouble(time.substring(time.lastIndexOf('\t') + 1));
  }
}
