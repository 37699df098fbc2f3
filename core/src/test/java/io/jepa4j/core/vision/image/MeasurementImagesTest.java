package io.jepa4j.core.vision.image;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.InputLimits;
import io.jepa4j.core.testing.Pictures;
import java.awt.image.BufferedImage;
import java.awt.image.DataBuffer;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Images that hold measurements: any type of number, any range, any number of bands. */
class MeasurementImagesTest {
  private final ImageDecoder decoder = new ImageDecoder();

  /** The picture in the fixtures. */
  static Picture ramps() {
    Picture picture = Picture.blank(18, 18);
    for (int i = 0; i < picture.rgb().length; i++) {
      int x = i / 3 % 18;
      int y = i / 3 / 18;
      picture.rgb()[i] = (byte) (15 * new int[] {x, y, (x + y) % 18}[i % 3]);
    }
    return picture;
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "zstandard",
        "lzma",
        "planes",
        "tiles",
        "halves",
        "longs",
        "infrared",
        "thumbnail"
      })
  void everyLayoutGivesItsFirstThreeBandsAsColour(String name) {
    assertThat(decoder.decode(Pictures.fixture(name + ".tif")).rgb()).isEqualTo(ramps().rgb());
  }

  @ParameterizedTest
  @CsvSource({
    "4, LZW, 0, 1",
    "4, Deflate, 1200, 7.5",
    "4, PackBits, -1e-7, 1e-9",
    "3, LZW, 2e9, 3",
    "2, Deflate, -1000, 9",
    "1, LZW, 0, 4",
    "1, LZW, 0, 64",
    "1, Deflate, 29000, 2"
  })
  void anyRangeHasTheContrastOfItsTwin(
      int dataType, String compression, double black, double step) {
    int[] levels = new Random(1).ints(20_000, 0, 256).toArray();
    double[] samples = Arrays.stream(levels).mapToDouble(level -> black + step * level).toArray();
    assertThat(greys(decoder, Pictures.tiff(dataType, compression, samples))).isEqualTo(levels);
  }

  @Test
  void aNarrowBandInAPngIsStretchedPastDeadPixels() {
    assertThat(greys(decoder, png(7000, 7100, 7510, 0, 65_535)))
        .containsExactly(0, 50, 255, 0, 255);
  }

  @Test
  void photographsKeepTheirLevels() {
    assertThat(greys(decoder, png(5000, 20_000, 30_000, 50_000))).containsExactly(19, 78, 117, 195);
    assertThat(greys(decoder, png(100 * 257, 110 * 257))).containsExactly(100, 110);
    assertThat(greys(decoder, floats(0.2, 0.4, 0.81))).containsExactly(51, 102, 207);
    assertThat(greys(decoder, floats(20, 100, 230))).containsExactly(20, 100, 230);
  }

  @ParameterizedTest
  @ValueSource(
      doubles = {Double.NaN, -9999, -32768, -99_999, -Float.MAX_VALUE, Double.NEGATIVE_INFINITY})
  void missingPixelsAreBlackAndTakeNoContrast(double missing) {
    assertThat(greys(decoder, floats(100, missing, 1600, 6100, 7750)))
        .containsExactly(0, 0, 50, 200, 255);
  }

  @Test
  void aDeclaredNoDataValueIsMissingToo() {
    assertThat(greys(decoder, Pictures.fixture("no-data.tif")))
        .startsWith(0, 15, 30, 45, 60, 0, 90)
        .endsWith(255);
  }

  @Test
  void aFixedRangeKeepsLevelsApartAndLeavesEightBitsAlone() {
    ImageDecoder fixed = new ImageDecoder(InputLimits.LOCAL, new ValueRange(1000, 1510));
    assertThat(greys(fixed, png(900, 1020, 1040))).containsExactly(0, 10, 20);
    assertThat(greys(fixed, floats(1420, 1440, 2000))).containsExactly(210, 220, 255);
    assertThat(fixed.decode(ImageEncoder.png(ramps())).rgb()).isEqualTo(ramps().rgb());
    assertThatThrownBy(() -> new ValueRange(5, 5)).hasMessageContaining("value range");
  }

  @ParameterizedTest
  @CsvSource({"lerc.tif, compressed with LERC", "camera.nef, camera raw file (NEF)"})
  void whatIsNotReadIsNamed(String name, String words) {
    assertThatThrownBy(() -> decoder.decode(Pictures.fixture(name)))
        .hasMessageContaining(words)
        .isInstanceOfSatisfying(
            Jepa4jException.class,
            e -> assertThat(e.kind()).isEqualTo(Jepa4jException.Kind.UNKNOWN_FORMAT));
  }

  private static byte[] floats(double... samples) {
    return Pictures.tiff(DataBuffer.TYPE_FLOAT, "Deflate", samples);
  }

  private static byte[] png(int... samples) {
    BufferedImage image = new BufferedImage(samples.length, 1, BufferedImage.TYPE_USHORT_GRAY);
    image.getRaster().setPixels(0, 0, samples.length, 1, samples);
    return Pictures.encode(image, "png");
  }

  private static int[] greys(ImageDecoder decoder, byte[] file) {
    Picture picture = decoder.decode(file);
    return IntStream.range(0, picture.width()).map(x -> picture.at(x, 0, 0)).toArray();
  }
}
