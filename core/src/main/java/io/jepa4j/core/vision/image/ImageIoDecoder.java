package io.jepa4j.core.vision.image;

import static java.util.Objects.requireNonNull;

import com.twelvemonkeys.imageio.plugins.tiff.TIFFImageReaderSpi;
import com.twelvemonkeys.imageio.plugins.webp.WebPImageReaderSpi;
import com.twelvemonkeys.imageio.stream.ByteArrayImageInputStream;
import java.awt.image.BufferedImage;
import java.io.IOException;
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

  private ImageIoDecoder() {}

  static BufferedImage decode(ImageFormat format, byte[] content, PixelLimit limit)
      throws IOException {
    ImageReader reader = reader(format);
    try (ImageInputStream in =
        stream(format == ImageFormat.WEBP ? withoutProfile(content) : content)) {
      reader.setInput(in, false, true);
      limit.check(reader.getWidth(0), reader.getHeight(0));
      ImageReadParam param = reader.getDefaultReadParam();
      if (format == ImageFormat.TIFF) {
        // Any other type would be converted through the file's colour profile.
        ImageTypeSpecifier stored = reader.getRawImageType(0);
        param.setDestinationType(stored);
      }
      return reader.read(0, param);
    } finally {
      reader.dispose();
    }
  }

  static ImageReader reader(ImageFormat format) throws IOException {
    return requireNonNull(PROVIDERS.get(format)).createReaderInstance();
  }

  static ImageInputStream stream(byte[] content) {
    return new ByteArrayImageInputStream(content);
  }

  /** The WebP reader applies a colour profile if the extended header announces one. */
  private static byte[] withoutProfile(byte[] webp) {
    byte[] copy = webp.clone();
    if (Exif.startsAt(webp, 12, "VP8X") && webp.length > 20) {
      copy[20] = (byte) (copy[20] & ~0x20);
    }
    return copy;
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
