package org.sipweir.internal.tools.plot;

import static org.assertj.core.api.Assertions.assertThat;

import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import javax.imageio.ImageIO;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ChartTest {
  private static final int BLUE = 0xFF0072B2;
  private static final int ORANGE = 0xFFD55E00;
  private static final double[] X = {0, 1, 2, 3};

  @TempDir Path directory;

  @Test
  void drawsEverySeriesAroundValuesThatCannotBeShown() throws IOException {
    BufferedImage image =
        draw(
            new Chart("title", "x")
                .add(new Panel("y").line("a", X, new double[] {1, 2, 3, Double.POSITIVE_INFINITY}))
                .add(
                    new Panel("y").logarithmic().dashed("b", X, new double[] {0, 1e-30, 1e-9, 1})));

    assertThat(pixels(image, BLUE)).isGreaterThan(200);
    assertThat(pixels(image, ORANGE)).isGreaterThan(200);
  }

  @Test
  void drawsALogarithmicPanelWithNothingAboveZero() throws IOException {
    var empty = new Panel("y").logarithmic().line("a", X, new double[4]);

    assertThat(pixels(draw(new Chart("title", "x").add(empty)), BLUE)).isLessThan(100);
  }

  @ParameterizedTest
  @CsvSource({"0,0", "0.30000000000000004,0.3", "15000,15000", "2.5e-9,2.5e-9", "1e30,1e30"})
  void labelsTicksBriefly(double value, String label) {
    assertThat(new TickFormat().format(value)).isEqualTo(label);
  }

  private BufferedImage draw(Chart chart) throws IOException {
    Path file = directory.resolve("chart.png");
    chart.writePng(file);
    return ImageIO.read(file.toFile());
  }

  private static long pixels(BufferedImage image, int colour) {
    int width = image.getWidth();
    int[] all = image.getRGB(0, 0, width, image.getHeight(), null, 0, width);
    return Arrays.stream(all).filter(pixel -> pixel == colour).count();
  }
}
