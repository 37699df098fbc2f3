package io.jepa4j.core.vision.image;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.testing.Pictures;
import java.awt.image.BufferedImage;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.stream.IntStream;
import javax.imageio.IIOImage;
import javax.imageio.ImageIO;
import javax.imageio.ImageWriteParam;
import javax.imageio.ImageWriter;
import javax.imageio.stream.ImageOutputStream;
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
    byte[] exif = exif(6);
    byte[] segment =
        ByteBuffer.allocate(exif.length + 10)
            .putShort((short) 0xFFE1)
            .putShort((short) (exif.length + 8))
            .put(Exif.PREFIX.getBytes(US_ASCII))
            .put(exif)
            .array();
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

  @Test
  void thePixelLimitIsExact() {
    byte[] jpeg = Pictures.encode(PHOTO, "jpeg");
    assertThat(new ImageDecoder(120 * 90).decode(jpeg).width()).isEqualTo(120);
    assertThatThrownBy(() -> new ImageDecoder(120 * 90 - 1).decode(jpeg))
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
        assertThat(new ImageDecoder(1 << 20).decode(damaged).rgb()).isNotEmpty();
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
    ImageWriter writer = ImageIO.getImageWritersByFormatName("jpeg").next();
    ImageWriteParam options = writer.getDefaultWriteParam();
    options.setProgressiveMode(ImageWriteParam.MODE_DEFAULT);
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ImageOutputStream out = ImageIO.createImageOutputStream(bytes)) {
      writer.setOutput(out);
      BufferedImage image = ImageIO.read(new ByteArrayInputStream(baseline));
      writer.write(null, new IIOImage(image, null, null), options);
    }
    return bytes.toByteArray();
  }
}
