package io.jepa4j.core.image;

import java.util.Arrays;
import java.io.IOException;
import javax.imageio.ImageIO;
import javax.imageio.stream.ImageInputStream;
import javax.imageio.ImageReader;
import java.util.Iterator;
import java.util.Map;
import static java.util.Objects.requireNonNull;
import com.twelvemonkeys.imageio.plugins.tiff.TIFFImageReaderSpi;
import com.twelvemonkeys.imageio.plugins.webp.WebPImageReaderSpi;
import com.twelvemonkeys.imageio.stream.ByteArrayImageInputStream;
import javax.imageio.ImageTypeSpecifier;
import javax.imageio.ImageReadParam;
import javax.imageio.spi.IIORegistry;
import javax.imageio.spi.ImageReaderSpi;

/** Decodes through ImageIO, with readers chosen here rather than by what is on the class path. */
final class ImageIoDecoder {
  private static final Map<ImageFormat, ImageReaderSpi> PROVIDERS =
      Map.of(
          ImageFormat.JPEG, ofTheJdk("jpeg"),
          ImageFormat.PNG, ofTheJdk("png"),
          ImageFormat.GIF, ofTheJdk("gif"),
          ImageFormat.BMP, ofTheJdk("bmp"),
          ImageFormat.TIFF, new TIFFImageReaderSpi(),
          ImageFormat.WEBP, new WebPImageReaderSpi());

  private ImageIoDecoder() {}

  static Picture decode(ImageFormat format, byte[] content, PixelLimit limit) throws IOException {
    ImageReader reader = reader(format);
    try (ImageInputStream in = stream(content)) {
      reader.setInput(in, false, true);
      limit.check(reader.getWidth(0), reader.getHeight(0));
      ImageReadParam param = reader.getDefaultReadParam();
      if (format == ImageFormat.TIFF) {
        // Any other type would be converted through the file's colour profile.
        ImageTypeSpecifier stored = reader.getRawImageType(0);
        param.setDestinationType(stored);
      }
      return Samples.toPicture(reader.read(0, param));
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

  private static ImageReaderSpi ofTheJdk(String name) {
    Iterator<ImageReaderSpi> all = IIORegistry.getDefaultInstance().getServiceProviders(ImageReaderSpi.class, false);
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
