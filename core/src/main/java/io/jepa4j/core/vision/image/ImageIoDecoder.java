package io.jepa4j.core.vision.image;

import static java.util.Objects.requireNonNull;

import com.twelvemonkeys.imageio.plugins.tiff.TIFFImageReaderSpi;
import com.twelvemonkeys.imageio.plugins.webp.WebPImageReaderSpi;
import java.awt.image.BufferedImage;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Iterator;
import java.util.Map;
import javax.imageio.ImageIO;
import javax.imageio.ImageReadParam;
import javax.imageio.ImageReader;
import javax.imageio.ImageTypeSpecifier;
import javax.imageio.spi.IIORegistry;
import javax.imageio.spi.ImageReaderSpi;
import javax.imageio.stream.ImageInputStream;
import javax.imageio.stream.ImageInputStreamImpl;

/** Decodes through ImageIO, with readers chosen here rather than by what is on the class path. */
final class ImageIoDecoder {
  private static final Map<ImageFormat, ImageReaderSpi> PROVIDERS =
      Map.of(
          ImageFormat.JPEG, jdkProvider("jpeg"),
          ImageFormat.PNG, jdkProvider("png"),
          ImageFormat.GIF, jdkProvider("gif"),
          ImageFormat.BMP, jdkProvider("bmp"),
          ImageFormat.TIFF, new TIFFImageReaderSpi(),
          ImageFormat.WEBP, new WebPImageReaderSpi());

  /** Less than the TIFF and WebP readers allow between the pixels' bytes and the file's. */
  private static final int EXPANSION_RATIO = 256;

  private static final int WEBP_READ_AHEAD = 32;

  /**
   * A file in memory. The TIFF and WebP readers refuse a file that is short for its pixels, as a
   * blank page or a mask is. The pixel limit is the guard here, so they may be told a greater
   * length.
   */
  private static final class Input extends ImageInputStreamImpl {
    private final byte[] content;
    private final boolean failsAtEnd;
    long claimedLength;

    Input(byte[] content, boolean failsAtEnd) {
      this.content = content;
      this.failsAtEnd = failsAtEnd;
    }

    @Override
    public int read() throws IOException {
      bitOffset = 0;
      return streamPos < content.length ? content[(int) streamPos++] & 255 : end();
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
      bitOffset = 0;
      if (streamPos >= content.length) {
        return end();
      }
      int count = (int) Math.min(length, content.length - streamPos);
      System.arraycopy(content, (int) streamPos, into, offset, count);
      streamPos += count;
      return count;
    }

    @Override
    public long length() {
      return Math.max(content.length, claimedLength);
    }

    private int end() throws IOException {
      if (failsAtEnd) {
        throw new IOException("its pixels run past its end");
      }
      return -1;
    }
  }

  private ImageIoDecoder() {}

  /** Decodes the first image, once the heap for it and for its upright picture is reserved. */
  static BufferedImage decode(ImageFormat format, byte[] content, PixelLimit limit, int orientation)
      throws IOException {
    ImageReader reader = reader(format);
    try (Input in = format == ImageFormat.WEBP ? webp(content) : new Input(content, false)) {
      reader.setInput(in, false, true);
      int width = reader.getWidth(0);
      int height = reader.getHeight(0);
      limit.check(width, height);
      // Any other type of TIFF would be converted through the file's colour profile.
      ImageTypeSpecifier type =
          format == ImageFormat.TIFF ? reader.getRawImageType(0) : reader.getImageTypes(0).next();
      double bytesPerPixel =
          Samples.bytesPerPixel(type.getSampleModel()) + Orientation.bytesPerPixel(orientation);
      limit.reserve(
          width,
          height,
          bytesPerPixel + workingBytesPerPixel(format, type),
          format == ImageFormat.WEBP ? content.length : 0);
      if (format == ImageFormat.TIFF || format == ImageFormat.WEBP) {
        in.claimedLength = (long) (bytesPerPixel * width * height) / EXPANSION_RATIO;
      }
      ImageReadParam param = reader.getDefaultReadParam();
      param.setDestinationType(format == ImageFormat.TIFF ? type : null);
      return reader.read(0, param);
    } finally {
      reader.dispose();
    }
  }

  /** By how much the WebP reader's own buffers exceed the picture, which is made after them. */
  private static int workingBytesPerPixel(ImageFormat format, ImageTypeSpecifier type) {
    return format != ImageFormat.WEBP ? 0 : type.getColorModel().hasAlpha() ? 2 : 1;
  }

  static ImageReader reader(ImageFormat format) throws IOException {
    return requireNonNull(PROVIDERS.get(format)).createReaderInstance();
  }

  static ImageInputStream stream(byte[] content) {
    return new Input(content, false);
  }

  /**
   * The WebP reader applies a colour profile if the extended header announces one. At the end of a
   * damaged file it goes on decoding, for minutes, so it gets room to read ahead and then an error.
   */
  private static Input webp(byte[] content) throws EOFException {
    int riffLength = ByteBuffer.wrap(content).order(ByteOrder.LITTLE_ENDIAN).getInt(4);
    if (8 + Integer.toUnsignedLong(riffLength) > content.length + 1) {
      throw new EOFException();
    }
    byte[] copy = Arrays.copyOf(content, content.length + WEBP_READ_AHEAD);
    if (Orientation.startsAt(copy, 12, "VP8X")) {
      copy[20] = (byte) (copy[20] & ~0x20);
    }
    return new Input(copy, true);
  }

  private static ImageReaderSpi jdkProvider(String name) {
    Iterator<ImageReaderSpi> all =
        IIORegistry.getDefaultInstance().getServiceProviders(ImageReaderSpi.class, false);
    while (all.hasNext()) {
      ImageReaderSpi provider = all.next();
      if (provider.getClass().getModule().equals(ImageIO.class.getModule())
          && Arrays.asList(provider.getFormatNames()).contains(name)) {
        return provider;
      }
    }
    throw new IllegalStateException("this JDK has no " + name + " reader");
  }
}
