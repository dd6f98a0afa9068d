package org.sipweir.internal.tools.load;

import static java.util.stream.Collectors.joining;

import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.function.ToDoubleFunction;
import org.sipweir.internal.tools.load.Run.Point;
import org.sipweir.internal.tools.plot.Chart;
import org.sipweir.internal.tools.plot.Panel;

/**
 * Goodput, delay and voice of runs of one shape: against load for steps, and against time for a
 * spike.
 */
final class RunPlots {
  private RunPlots() {}

  static Chart of(List<Run> runs) {
    boolean steps = runs.get(0).shape() == Run.Shape.STEPS;
    ToDoubleFunction<Point> position = steps ? Point::offered : point -> point.second() + 0.5;
    var goodput = new Panel("goodput (per second)");
    var delay = new Panel("delay, 99th percentile (ms)").logarithmic();
    var voice = new Panel("voice (share of the time)");
    var names = new HashSet<String>();
    for (Run run : runs) {
      String name = run.label();
      for (int n = 2; !names.add(name); n++) {
        name = run.label() + " (" + n + ")";
      }
      List<Point> points =
          run.points().stream().sorted(Comparator.comparingDouble(position)).toList();
      double[] x = column(points, position);
      goodput.line(name, x, column(points, Point::goodput));
      delay.line(name, x, column(points, RunPlots::delayMs));
      if (run.voiceExtension() != null) {
        voice.line(name, x, column(points, RunPlots::voice));
      }
      if (!steps) {
        goodput.dashed(name + ", offered", x, column(points, Point::offered));
      }
      List<Point> doubtful = points.stream().filter(Point::sippLimited).toList();
      if (!doubtful.isEmpty()) {
        goodput.points(
            name + ", limited by SIPp",
            column(doubtful, position),
            column(doubtful, Point::goodput));
      }
    }
    String deadlines =
        runs.stream().map(run -> run.deadlineMs() + " ms").distinct().collect(joining(" or "));
    Chart chart =
        new Chart(
                steps
                    ? "Goodput and delay against offered load"
                    : "Goodput and delay through a spike",
                steps ? "offered load (per second)" : "time (s)")
            .subtitle("Goodput counts the attempts that succeed within " + deadlines + ".")
            .add(goodput)
            .add(delay);
    return runs.stream().anyMatch(run -> run.voiceExtension() != null) ? chart.add(voice) : chart;
  }

  private static double voice(Point point) {
    return point.voice() == null ? Double.NaN : point.voice();
  }

  /** A delay too short for SIPp's clock is drawn as 1 ms, since the axis has no 0. */
  private static double delayMs(Point point) {
    return point.delayP99Ms() == null ? Double.NaN : Math.max(1, point.delayP99Ms());
  }

  private static double[] column(List<Point> points, ToDoubleFunction<Point> value) {
    return points.stream().mapToDouble(value).toArray();
  }
}
