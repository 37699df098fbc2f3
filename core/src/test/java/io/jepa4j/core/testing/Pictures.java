package io.jepa4j.core.testing;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import io.jepa4j.core.vision.image.DeadLeaves;
import io.jepa4j.core.vision.image.ImageEncoder;
import io.jepa4j.core.vision.image.Picture;
import java.awt.Transparency;
import java.awt.color.ColorSpace;
import java.awt.image.BufferedImage;
import java.awt.image.ColorModel;
import java.awt.image.ComponentColorModel;
import java.awt.image.DataBuffer;
import java.awt.image.WritableRaster;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import java.util.zip.CRC32;
import java.util.zip.GZIPInputStream;
import javax.imageio.IIOImage;
import javax.imageio.ImageIO;
import javax.imageio.ImageWriteParam;
import javax.imageio.ImageWriter;
import javax.imageio.stream.ImageOutputStream;
import javax.imageio.stream.MemoryCacheImageOutputStream;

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

  /** A grey TIFF of one row, from the JDK's writer, in a {@link DataBuffer} type. */
  public static byte[] tiff(int dataType, String compression, double... samples) {
    ColorModel grey =
        new ComponentColorModel(
            ColorSpace.getInstance(ColorSpace.CS_GRAY),
            false,
            false,
            Transparency.OPAQUE,
            dataType);
    WritableRaster raster = grey.createCompatibleWritableRaster(samples.length, 1);
    raster.setPixels(0, 0, samples.length, 1, samples);
    return encode(
        new BufferedImage(grey, raster, false, null),
        "tiff",
        options -> {
          options.setCompressionMode(ImageWriteParam.MODE_EXPLICIT);
          options.setCompressionType(compression);
        });
  }

  /** Encodes with the JDK's own writer, not a plug-in's. */
  public static byte[] encode(BufferedImage image, String format, Consumer<ImageWriteParam> setUp) {
    Iterator<ImageWriter> writers = ImageIO.getImageWritersByFormatName(format);
    ImageWriter writer = writers.next();
    while (!writer.getClass().getModule().equals(ImageIO.class.getModule())) {
      writer = writers.next();
    }
    ImageWriteParam options = writer.getDefaultWriteParam();
    setUp.accept(options);
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ImageOutputStream out = new MemoryCacheImageOutputStream(bytes)) {
      writer.setOutput(out);
      writer.write(null, new IIOImage(image, null, null), options);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.toByteArray();
  }

  /** A small file from another writer: tifffile, Pillow, libheif or PyAV. */
  public static byte[] fixture(String name) {
    try (InputStream in = requireNonNull(Pictures.class.getResourceAsStream("/vision/" + name))) {
      return (name.endsWith(".gz") ? new GZIPInputStream(in) : in).readAllBytes();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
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
