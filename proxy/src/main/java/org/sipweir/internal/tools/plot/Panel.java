package org.sipweir.internal.tools.plot;

import java.util.ArrayList;
import java.util.List;
import org.jfree.data.xy.XYSeries;

/** Series that share a y axis. A y value that is not finite leaves a gap. */
public final class Panel {
  enum Style {
    LINE,
    DASHED,
    POINTS
  }

  record Series(XYSeries data, Style style) {}

  private final String label;
  private final List<Series> series = new ArrayList<>();
  private boolean logarithmic;

  /** Starts a panel whose y axis has this label, unit included. */
  public Panel(String label) {
    this.label = label;
  }

  /** Adds a solid line. Names must differ within a panel. */
  public Panel line(String name, double[] x, double[] y) {
    return add(name, x, y, Style.LINE);
  }

  /** Adds a dashed line, as for a limit or a prediction. */
  public Panel dashed(String name, double[] x, double[] y) {
    return add(name, x, y, Style.DASHED);
  }

  /** Adds unconnected points. */
  public Panel points(String name, double[] x, double[] y) {
    return add(name, x, y, Style.POINTS);
  }

  /** Makes the y axis logarithmic. Values of 0 or less then leave a gap. */
  public Panel logarithmic() {
    logarithmic = true;
    return this;
  }

  private Panel add(String name, double[] x, double[] y, Style style) {
    if (x.length != y.length) {
      throw new IllegalArgumentException(
          name + " has " + x.length + " x values and " + y.length + " y values");
    }
    var data = new XYSeries(name, false);
    for (int i = 0; i < x.length; i++) {
      data.add(x[i], Double.isFinite(y[i]) ? y[i] : Double.NaN, false);
    }
    series.add(new Series(data, style));
    return this;
  }

  String label() {
    return label;
  }

  List<Series> series() {
    return series;
  }

  boolean isLogarithmic() {
    return logarithmic;
  }
}
