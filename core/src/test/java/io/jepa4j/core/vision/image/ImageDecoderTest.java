package io.jepa4j.core.vision.image;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.InputLimits;
import io.jepa4j.core.testing.Pictures;
import java.awt.image.BufferedImage;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.stream.IntStream;
import javax.imageio.ImageIO;
import javax.imageio.ImageWriteParam;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ImageDecoderTest {
  private static final Picture PHOTO = DeadLeaves.paint(120, 90, 1);

  private final ImageDecoder decoder = new ImageDecoder();

  @ParameterizedTest
  @ValueSource(strings = {"png", "bmp", "tiff"})
  void losslessFormatsKeepEveryPixel(String format) {
    assertThat(decoder.decode(Pictures.encode(PHOTO, format)).rgb()).isEqualTo(PHOTO.rgb());
  }

  @ParameterizedTest
  @ValueSource(strings = {"png", "jpeg", "tiff", "bmp", "gif"})
  void greyIsNotBrightened(String format) {
    assertThat(
            decoder
                .decode(Pictures.encode(filled(BufferedImage.TYPE_BYTE_GRAY, 128), format))
                .rgb())
        .containsOnly(128);
  }

  @ParameterizedTest
  @ValueSource(strings = {"png", "tiff"})
  void sixteenBitsAreScaledNotClipped(String format) {
    assertThat(
            decoder
                .decode(Pictures.encode(filled(BufferedImage.TYPE_USHORT_GRAY, 100 * 257), format))
                .rgb())
        .containsOnly(100);
  }

  @Test
  void oneBitIsBlackOrWhite() {
    assertThat(
            decoder.decode(Pictures.encode(filled(BufferedImage.TYPE_BYTE_BINARY, 1), "png")).rgb())
        .containsOnly(255);
  }

  @Test
  void transparencyIsComposedOnWhite() {
    Picture picture =
        decoder.decode(Pictures.encode(filled(BufferedImage.TYPE_INT_ARGB, 255, 0, 0, 128), "png"));
    assertThat(List.of(picture.at(0, 0, 0), picture.at(0, 0, 1), picture.at(0, 0, 2)))
        .containsExactly(255, 127, 127);
  }

  /** The stored picture is {@code abc/def}; each case is how a viewer shows it. */
  @ParameterizedTest
  @CsvSource({
    "1,abcdef",
    "2,cbafed",
    "3,fedcba",
    "4,defabc",
    "5,adbecf",
    "6,daebfc",
    "7,fcebda",
    "8,cfbead"
  })
  void everyOrientationComesUpright(int orientation, String shown) {
    Picture stored = new Picture(3, 2, "aaabbbcccdddeeefff".getBytes(US_ASCII));
    byte[] png = Pictures.encode(stored, "png");
    byte[] exif = exif(orientation);
    byte[] chunk =
        ByteBuffer.allocate(exif.length + 12)
            .putInt(exif.length)
            .put("eXIf".getBytes(US_ASCII))
            .put(exif)
            .array();
    Picture upright = decoder.decode(insert(png, 33, chunk));
    assertThat(new String(upright.rgb(), US_ASCII)).isEqualTo(shown.replaceAll("[a-f]", "$0$0$0"));
    assertThat(upright.width()).isEqualTo(orientation < 5 ? 3 : 2);
  }

  @Test
  void aJpegIsTurnedByItsExif() {
    byte[] jpeg = Pictures.encode(PHOTO, "jpeg");
    byte[] segment = app1(insert(exif(6), 0, Orientation.EXIF_PREFIX.getBytes(US_ASCII)));
    assertThat(decoder.decode(insert(jpeg, 2, segment)).rgb())
        .isEqualTo(decoder.decode(jpeg).upright(6).rgb());
  }

  @ParameterizedTest
  @ValueSource(strings = {"png", "jpeg", "tiff", "bmp", "gif"})
  void halfAFileIsUnreadable(String format) {
    assertRefused(
        Pictures.half(Pictures.encode(PHOTO, format)),
        Jepa4jException.Kind.UNREADABLE,
        format.toUpperCase(Locale.ROOT));
  }

  @Test
  void eachOtherRefusalHasItsKind() {
    assertRefused(new byte[0], Jepa4jException.Kind.UNREADABLE, "empty");
    assertRefused(
        "BMW and other words".getBytes(US_ASCII),
        Jepa4jException.Kind.UNKNOWN_FORMAT,
        "not an image");
    assertRefused(Pictures.pngBomb(), Jepa4jException.Kind.TOO_LARGE, "60000 x 60000");
    assertRefused(
        "\0\0\0\30ftypheic\0\0\0\0mif1heic".getBytes(US_ASCII),
        Jepa4jException.Kind.UNREADABLE,
        "HEIC");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aLargeJpegIsDecodedNoLargerThanNeededAndLooksTheSame(boolean progressive)
      throws IOException {
    byte[] jpeg = largeJpeg(progressive);
    Picture reduced = decoder.decodeReduced(jpeg, 300).orElseThrow();

    assertThat(List.of(reduced.width(), reduced.height())).containsExactly(416, 312);
    byte[] actual = reduced.scaledTo(128).rgb();
    byte[] expected = decoder.decode(jpeg).scaledTo(128).rgb();
    assertThat(
            IntStream.range(0, actual.length)
                .map(i -> Math.abs((actual[i] & 255) - (expected[i] & 255)))
                .average()
                .orElseThrow())
        .isLessThan(1);
    assertThat(decoder.decodeReduced(jpeg, 625)).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aLargeJpegThatIsCutOffIsNotPaintedOver(boolean progressive) throws IOException {
    byte[] cutOff = Pictures.half(largeJpeg(progressive));
    assertThat(decoder.decodeReduced(cutOff, 300)).isEmpty();
    assertThatThrownBy(() -> decoder.decode(cutOff)).hasMessageContaining("cut off");
  }

  @ParameterizedTest
  @ValueSource(strings = {"xmp.png", "xmp.webp", "xmp.tif"})
  void anOrientationInXmpIsApplied(String name) {
    assertThat(decoder.decode(Pictures.fixture(name)).rgb())
        .isEqualTo(MeasurementImagesTest.ramps().rgb());
  }

  @Test
  void aJpegIsTurnedByItsXmpUnlessItsExifSaysOtherwise() {
    byte[] jpeg = Pictures.encode(PHOTO, "jpeg");
    byte[] xmp =
        "http://ns.adobe.com/xap/1.0/\0<rdf:Description tiff:Orientation='8'/>".getBytes(US_ASCII);
    byte[] turned = insert(jpeg, 2, app1(xmp));
    assertThat(decoder.decode(turned).rgb()).isEqualTo(decoder.decode(jpeg).upright(8).rgb());
    byte[] upright = app1(insert(exif(1), 0, Orientation.EXIF_PREFIX.getBytes(US_ASCII)));
    assertThat(decoder.decode(insert(turned, 2, upright)).rgb())
        .isEqualTo(decoder.decode(jpeg).rgb());
  }

  @Test
  void aHeicLosesItsEncodersPadding() {
    Picture picture = decoder.decode(Pictures.fixture("odd.heic"));
    assertThat(List.of(picture.width(), picture.height())).containsExactly(17, 9);
    assertThat(picture.at(16, 8, 0)).isCloseTo(240, within(6));
    assertThat(picture.at(16, 8, 1)).isCloseTo(120, within(6));
  }

  @Test
  void aBlankPageIsReadHoweverWellItCompresses() {
    byte[] fax =
        Pictures.encode(
            new BufferedImage(9000, 200, BufferedImage.TYPE_BYTE_BINARY),
            "tiff",
            options -> {
              options.setCompressionMode(ImageWriteParam.MODE_EXPLICIT);
              options.setCompressionType("CCITT T.6");
              options.setTilingMode(ImageWriteParam.MODE_EXPLICIT);
              options.setTiling(9008, 208, 0, 0);
            });
    assertThat(decoder.decode(fax).width()).isEqualTo(9000);
    assertThat(decoder.decode(Pictures.fixture("blank.webp")).at(599, 599, 0)).isEqualTo(255);
    assertRefused(
        Pictures.half(Pictures.fixture("xmp.webp")), Jepa4jException.Kind.UNREADABLE, "cut off");
  }

  @ParameterizedTest
  @ValueSource(ints = {ImageWriteParam.MODE_DISABLED, ImageWriteParam.MODE_DEFAULT})
  void aJpegNeedsAllItsScansButNoEndMarker(int progressiveMode) throws IOException {
    BufferedImage image = ImageIO.read(new ByteArrayInputStream(ImageEncoder.png(PHOTO)));
    byte[] jpeg =
        Pictures.encode(image, "jpeg", options -> options.setProgressiveMode(progressiveMode));
    byte[] unended = Arrays.copyOf(jpeg, jpeg.length - 2);
    for (byte[] file : List.of(unended, Arrays.copyOf(unended, jpeg.length + 500))) {
      assertThat(decoder.decode(file).rgb()).isEqualTo(decoder.decode(jpeg).rgb());
    }
    int lastScan = new String(jpeg, ISO_8859_1).lastIndexOf("\u00FF\u00DA");
    for (int length : new int[] {lastScan, jpeg.length - 20}) {
      assertRefused(Arrays.copyOf(jpeg, length), Jepa4jException.Kind.UNREADABLE, "cut off");
    }
  }

  @Test
  void aDicomFileThatStartsLikeATiffIsNamed() {
    assertRefused(
        ("II*\0" + "\0".repeat(124) + "DICM\2\0").getBytes(US_ASCII),
        Jepa4jException.Kind.UNKNOWN_FORMAT,
        "DICOM");
  }

  @Test
  void thePixelLimitIsExact() {
    byte[] jpeg = Pictures.encode(PHOTO, "jpeg");
    assertThat(new ImageDecoder(InputLimits.of(120 * 90, 1), null).decode(jpeg).width())
        .isEqualTo(120);
    assertThatThrownBy(() -> new ImageDecoder(InputLimits.of(120 * 90 - 1, 1), null).decode(jpeg))
        .hasMessageContaining("limit");
  }

  @ParameterizedTest
  @ValueSource(strings = {"png", "jpeg", "tiff", "bmp", "gif"})
  void damagedBytesGiveAPictureOrOneLine(String format) {
    byte[] file = Pictures.encode(DeadLeaves.paint(12, 9, 2), format);
    Random random = new Random(7);
    for (int round = 0; round < 200; round++) {
      byte[] damaged = file.clone();
      damaged[random.nextInt(file.length)] = (byte) random.nextInt();
      try {
        assertThat(new ImageDecoder(InputLimits.of(1 << 20, 1), null).decode(damaged).rgb())
            .isNotEmpty();
      } catch (Jepa4jException e) {
        assertThat(e.getMessage()).hasLineCount(1);
      }
    }
  }

  private void assertRefused(byte[] content, Jepa4jException.Kind kind, String words) {
    assertThatThrownBy(() -> decoder.decode(content))
        .hasMessageContaining(words)
        .isInstanceOfSatisfying(Jepa4jException.class, e -> assertThat(e.kind()).isEqualTo(kind));
  }

  private static BufferedImage filled(int type, int... samples) {
    BufferedImage image = new BufferedImage(8, 8, type);
    for (int i = 0; i < 64; i++) {
      image.getRaster().setPixel(i % 8, i / 8, samples);
    }
    return image;
  }

  private static byte[] exif(int orientation) {
    return HexFormat.of()
        .parseHex(
            "4d4d002a00000008"
                + "0001"
                + "0112000300000001000"
                + orientation
                + "0000"
                + "00000000");
  }

  private static byte[] app1(byte[] data) {
    return ByteBuffer.allocate(data.length + 4)
        .putShort((short) 0xFFE1)
        .putShort((short) (data.length + 2))
        .put(data)
        .array();
  }

  private static byte[] insert(byte[] file, int at, byte[] extra) {
    return ByteBuffer.allocate(file.length + extra.length)
        .put(file, 0, at)
        .put(extra)
        .put(file, at, file.length - at)
        .array();
  }

  private static byte[] largeJpeg(boolean progressive) throws IOException {
    byte[] baseline = ImageEncoder.jpeg(PHOTO.scaledTo(1664));
    if (!progressive) {
      return baseline;
    }
    return Pictures.encode(
        ImageIO.read(new ByteArrayInputStream(baseline)),
        "jpeg",
        options -> options.setProgressiveMode(ImageWriteParam.MODE_DEFAULT));
  }
}
