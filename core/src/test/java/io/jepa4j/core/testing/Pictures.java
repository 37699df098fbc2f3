package io.jepa4j.core.testing;

import static org.assertj.core.api.Assertions.assertThat;

import io.jepa4j.core.vision.image.DeadLeaves;
import io.jepa4j.core.vision.image.ImageEncoder;
import io.jepa4j.core.vision.image.Picture;
import java.awt.image.BufferedImage;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.zip.CRC32;
import javax.imageio.ImageIO;

/** Builds small image files for tests. */
public final class Pictures {
  private Pictures() {}

  /** A lifelike picture, different for each seed. */
  public static byte[] png(int seed) {
    return encode(DeadLeaves.paint(40, 30, seed), "png");
  }

  public static byte[] encode(Picture picture, String format) {
    try {
      return encode(ImageIO.read(new ByteArrayInputStream(ImageEncoder.png(picture))), format);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public static byte[] encode(BufferedImage image, String format) {
    try {
      ByteArrayOutputStream out = new ByteArrayOutputStream();
      assertThat(ImageIO.write(image, format, out)).as("a writer for " + format).isTrue();
      return out.toByteArray();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** A valid PNG header that declares 60,000 × 60,000 pixels. */
  public static byte[] pngBomb() {
    byte[] png = png(0);
    ByteBuffer.wrap(png).putInt(16, 60_000).putInt(20, 60_000);
    CRC32 checksum = new CRC32();
    checksum.update(png, 12, 17);
    ByteBuffer.wrap(png).putInt(29, (int) checksum.getValue());
    return png;
  }

  public static byte[] half(byte[] file) {
    return Arrays.copyOf(file, file.length * 3 / 5);
  }

  /** Writes {@code <class>/<n>.png}: noisy stripes, across for one class and down for the other. */
  public static Path stripes(Path folder, int perClass, int seed) throws IOException {
    Random random = new Random(seed);
    for (String label : List.of("across", "down")) {
      Files.createDirectories(folder.resolve(label));
      for (int n = 0; n < perClass; n++) {
        Picture picture = Picture.blank(16, 16);
        int phase = 1 + random.nextInt(2);
        for (int i = 0; i < picture.rgb().length; i++) {
          int along = label.equals("across") ? i / 48 : i / 3 % 16;
          picture.rgb()[i] = (byte) ((along + phase) / 4 % 2 * 150 + random.nextInt(100));
        }
        Files.write(folder.resolve(label).resolve(n + ".png"), encode(picture, "png"));
      }
    }
    return folder;
  }
}
