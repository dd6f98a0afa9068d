package org.sipweir.internal.tools.plot;

import java.awt.BasicStroke;
import java.awt.Color;
import java.awt.Font;
import java.awt.font.FontRenderContext;
import java.awt.geom.Ellipse2D;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jfree.chart.ChartUtils;
import org.jfree.chart.JFreeChart;
import org.jfree.chart.axis.LogAxis;
import org.jfree.chart.axis.NumberAxis;
import org.jfree.chart.axis.NumberTickUnit;
import org.jfree.chart.axis.ValueAxis;
import org.jfree.chart.plot.CombinedDomainXYPlot;
import org.jfree.chart.plot.XYPlot;
import org.jfree.chart.renderer.xy.XYLineAndShapeRenderer;
import org.jfree.chart.title.TextTitle;
import org.jfree.chart.ui.RectangleInsets;
import org.jfree.data.xy.XYSeries;
import org.jfree.data.xy.XYSeriesCollection;

/**
 * Panels stacked over one x axis, with one legend below. A series name keeps its colour across
 * panels.
 *
 * <pre>{@code
 * new Chart("A slowdown", "time (s)")
 *     .add(new Panel("requests").line("queue", times, queue).dashed("bound", times, bound))
 *     .writePng(path);
 * }</pre>
 */
public final class Chart {
  private static final int WIDTH = 1000;
  private static final int PANEL_HEIGHT = 240;
  private static final int MARGIN_HEIGHT = 200;

  /** After Okabe and Ito: colours that readers with colour blindness can tell apart. */
  private static final int[] COLOURS = {
    0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7, 0xE69F00, 0x56B4E9, 0x000000, 0x999999, 0x882255,
    0x999933, 0x332288, 0x663300
  };

  private final String title;
  private final String xLabel;
  private final List<Panel> panels = new ArrayList<>();
  private String subtitle = "";

  public Chart(String title, String xLabel) {
    this.title = title;
    this.xLabel = xLabel;
  }

  /** Sets a line of small print under the title. */
  public Chart subtitle(String text) {
    subtitle = text;
    return this;
  }

  /** Adds a panel below the others. */
  public Chart add(Panel panel) {
    panels.add(panel);
    return this;
  }

  /**
   * Draws the chart. The file is left alone unless drawing succeeds.
   *
   * @throws IOException if the machine has no fonts, or the file cannot be written
   */
  public void writePng(Path file) throws IOException {
    requireFonts();
    int height = MARGIN_HEIGHT + PANEL_HEIGHT * panels.size();
    Files.write(file, ChartUtils.encodeAsPNG(draw().createBufferedImage(WIDTH, height)));
  }

  private static void requireFonts() throws IOException {
    try {
      font(12).getStringBounds("0", new FontRenderContext(null, true, true));
    } catch (RuntimeException | LinkageError | InternalError missing) {
      throw new IOException(
          "plots need fonts, and Java found none; on Debian or Ubuntu, install fontconfig,"
              + " fonts-dejavu-core and libharfbuzz0b",
          missing);
    }
  }

  private JFreeChart draw() {
    var xAxis = new NumberAxis(xLabel);
    xAxis.setAutoRangeIncludesZero(false);
    xAxis.setNumberFormatOverride(new TickFormat());
    xAxis.setLowerMargin(0.01);
    xAxis.setUpperMargin(0.01);
    var stack = new CombinedDomainXYPlot(styled(xAxis));
    stack.setGap(20);
    var names = new ArrayList<String>();
    panels.forEach(panel -> stack.add(draw(panel, names)));

    var chart = new JFreeChart(title, font(18), stack, true);
    chart.setBackgroundPaint(Color.WHITE);
    chart.setPadding(new RectangleInsets(8, 8, 8, 20));
    chart.getLegend().setItemFont(font(13));
    chart.getLegend().setItemLabelPadding(new RectangleInsets(2, 4, 2, 16));
    if (!subtitle.isEmpty()) {
      chart.addSubtitle(new TextTitle(subtitle, font(12)));
    }
    return chart;
  }

  /** Draws one panel; {@code names} collects the series that already have a colour. */
  private static XYPlot draw(Panel panel, List<String> names) {
    var dataset = new XYSeriesCollection();
    var renderer = new XYLineAndShapeRenderer();
    renderer.setDrawSeriesLineAsPath(true); // or every short segment restarts the dashes
    for (Panel.Series series : panel.series()) {
      int index = dataset.getSeriesCount();
      dataset.addSeries(panel.isLogarithmic() ? positive(series.data()) : series.data());
      String name = series.data().getKey().toString();
      renderer.setSeriesVisibleInLegend(index, !names.contains(name));
      if (!names.contains(name)) {
        names.add(name);
      }
      boolean points = series.style() == Panel.Style.POINTS || series.data().getItemCount() == 1;
      renderer.setSeriesPaint(index, new Color(COLOURS[names.indexOf(name) % COLOURS.length]));
      renderer.setSeriesLinesVisible(index, !points);
      renderer.setSeriesShapesVisible(index, points);
      renderer.setSeriesShape(index, new Ellipse2D.Double(-3.5, -3.5, 7, 7));
      float[] dashes = series.style() == Panel.Style.DASHED ? new float[] {7, 5} : null;
      renderer.setSeriesStroke(
          index, new BasicStroke(2, BasicStroke.CAP_BUTT, BasicStroke.JOIN_ROUND, 1, dashes, 0));
    }
    var plot = new XYPlot(dataset, null, styled(yAxis(panel, dataset)), renderer);
    plot.setBackgroundPaint(Color.WHITE);
    plot.setDomainGridlinePaint(Color.LIGHT_GRAY);
    plot.setRangeGridlinePaint(Color.LIGHT_GRAY);
    return plot;
  }

  private static ValueAxis yAxis(Panel panel, XYSeriesCollection dataset) {
    double least = dataset.getRangeLowerBound(false);
    double most = dataset.getRangeUpperBound(false);
    if (panel.isLogarithmic() && least > 0) {
      // Whole decades, and about six labels, which the axis does not arrange by itself.
      double bottom = Math.floor(Math.log10(least));
      double top = Math.min(308, Math.max(bottom + 1, Math.ceil(Math.log10(most))));
      double step = Math.ceil((top - bottom) / 6);
      var axis = new LogAxis(panel.label());
      axis.setSmallestValue(Double.MIN_NORMAL);
      axis.setRange(Math.pow(10, bottom) * 0.999, Math.pow(10, top) * 1.001);
      axis.setTickUnit(new NumberTickUnit(step));
      axis.setMinorTickMarksVisible(false);
      axis.setNumberFormatOverride(new TickFormat());
      return axis;
    }
    var axis = new NumberAxis(panel.label());
    axis.setNumberFormatOverride(new TickFormat());
    axis.setAutoRangeMinimumSize(most > 0 ? most / 1000 : 1);
    if (least == 0 && most == 0) {
      axis.setRange(-0.05, 1);
    }
    return axis;
  }

  private static XYSeries positive(XYSeries series) {
    var kept = new XYSeries(series.getKey(), false);
    for (int i = 0; i < series.getItemCount(); i++) {
      double y = series.getY(i).doubleValue();
      kept.add(series.getX(i).doubleValue(), y > 1e-300 ? y : Double.NaN, false);
    }
    return kept;
  }

  private static ValueAxis styled(ValueAxis axis) {
    axis.setLabelFont(font(13));
    axis.setTickLabelFont(font(12));
    return axis;
  }

  private static Font font(int size) {
    return new Font(Font.SANS_SERIF, Font.PLAIN, size);
  }
}
