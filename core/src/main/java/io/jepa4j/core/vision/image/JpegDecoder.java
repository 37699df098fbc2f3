package io.jepa4j.core.vision.image;

import java.awt.image.DataBufferByte;
import java.awt.image.Raster;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Optional;
import javax.imageio.ImageReader;
import javax.imageio.event.IIOReadWarningListener;
import javax.imageio.stream.ImageInputStream;

/**
 * Decodes a JPEG to the colours that Pillow gives. The JDK supplies raw samples only: left to
 * itself it applies colour profiles, refuses CMYK, and fills a cut-off file with grey.
 */
final class JpegDecoder {
  private static final int BASELINE_FRAME = 0xC0;
  private static final int PROGRESSIVE_FRAME = 0xC2;
  private static final char END_OF_IMAGE = 0xFFD9;
  private static final int START_OF_SCAN = 0xDA;
  private static final int APP0 = 0xE0;
  private static final int APP1 = 0xE1;
  private static final int APP14 = 0xEE;
  private static final int APP15 = 0xEF;

  private final byte[] content;
  private boolean jfif;
  private int adobeTransform = -1;
  private int orientation;
  private boolean namedRgb;
  private boolean cutOff;
  private boolean reducible;
  private int width;
  private int height;

  JpegDecoder(byte[] content) {
    this.content = content;
  }

  Optional<Picture> decodeReduced(PixelLimit limit, int minSide) throws IOException {
    byte[] bare = withoutMetadata(limit);
    int halvings = reducible && isYcc(3) ? ReducedJpeg.halvings(width, height, minSide) : 0;
    return halvings == 0
        ? Optional.empty()
        : ReducedJpeg.decode(bare, halvings, limit).map(picture -> picture.upright(orientation));
  }

  Picture decode(PixelLimit limit) throws IOException {
    byte[] bare = withoutMetadata(limit);
    ImageReader reader = ImageIoDecoder.reader(ImageFormat.JPEG);
    try (ImageInputStream in = ImageIoDecoder.stream(bare)) {
      IIOReadWarningListener listener =
          (source, warning) -> cutOff |= warning.matches("(?is).*(truncated|premature end).*");
      reader.addIIOReadWarningListener(listener);
      reader.setInput(in, true, true);
      Raster raster = reader.readRaster(0, null);
      if (cutOff) {
        throw new EOFException();
      }
      return toPicture(raster).upright(orientation);
    } finally {
      reader.dispose();
    }
  }

  /** Walks the segments before the first scan, noting what matters and dropping the metadata. */
  private byte[] withoutMetadata(PixelLimit limit) throws IOException {
    ByteBuffer in = ByteBuffer.wrap(content);
    ByteArrayOutputStream out = new ByteArrayOutputStream(content.length);
    out.write(content, 0, 2);
    for (int at = 2; at + 4 <= content.length; ) {
      int marker = content[at + 1] & 255;
      if (content[at] != (byte) 0xFF || marker == 0xFF || marker == 0) {
        at++; // Padding or stray bytes, which libjpeg skips too.
        continue;
      }
      if (marker == START_OF_SCAN) {
        out.write(content, at, content.length - at);
        return out.toByteArray();
      }
      int data = at + 4;
      int end = at + 2 + Math.max(2, in.getChar(at + 2));
      if (end > content.length) {
        break;
      }
      if (marker == APP0) {
        jfif |= Exif.startsAt(content, data, "JFIF");
      } else if (marker == APP1 && orientation == 0 && Exif.startsAt(content, data, Exif.PREFIX)) {
        orientation = Exif.orientation(content, data);
      } else if (marker == APP14 && Exif.startsAt(content, data, "Adobe") && end >= data + 12) {
        adobeTransform = content[data + 11];
      } else if (startsFrame(marker)) {
        width = in.getChar(data + 3);
        height = in.getChar(data + 1);
        limit.check(width, height);
        // Cut off between two scans, a progressive file only looks blurred.
        boolean ended = in.getChar(content.length - 2) == END_OF_IMAGE;
        reducible =
            (marker == BASELINE_FRAME || (marker == PROGRESSIVE_FRAME && ended))
                && content[data + 5] == 3;
        namedRgb = content[data + 6] == 'R';
      }
      if (marker < APP0 || marker > APP15) {
        out.write(content, at, end - at);
      }
      at = end;
    }
    throw new EOFException();
  }

  private static boolean startsFrame(int marker) {
    return (marker & 0xF0) == 0xC0 && marker != 0xC4 && marker != 0xC8 && marker != 0xCC;
  }

  /** libjpeg's rules for what the components mean. */
  private boolean isYcc(int bands) {
    return bands == 4
        ? adobeTransform > 0
        : bands == 3 && (jfif || (adobeTransform < 0 ? !namedRgb : adobeTransform > 0));
  }

  private Picture toPicture(Raster raster) throws IOException {
    byte[] samples = ((DataBufferByte) raster.getDataBuffer()).getData();
    int bands = raster.getNumBands();
    if (bands == 2) {
      throw new IOException("two colour components");
    }
    boolean ycc = isYcc(bands);
    if (ycc) {
      yccToRgb(samples, bands);
    }
    if (bands == 3) {
      return new Picture(raster.getWidth(), raster.getHeight(), samples);
    }
    Picture picture = Picture.blank(raster.getWidth(), raster.getHeight());
    byte[] rgb = picture.rgb();
    for (int from = 0, to = 0; to < rgb.length; from += bands) {
      for (int channel = 0; channel < 3; channel++, to++) {
        if (bands == 1) {
          rgb[to] = samples[from];
        } else { // Adobe stores inks inverted: 255 is none.
          int light = ycc ? ~samples[from + channel] & 255 : samples[from + channel] & 255;
          rgb[to] = (byte) ((light * (samples[from + 3] & 255) + 127) / 255);
        }
      }
    }
    return picture;
  }

  /** The JFIF conversion in libjpeg's 16-bit fixed point, in place. */
  private static void yccToRgb(byte[] samples, int bands) {
    for (int i = 0; i < samples.length; i += bands) {
      int y = samples[i] & 255;
      int cb = (samples[i + 1] & 255) - 128;
      int cr = (samples[i + 2] & 255) - 128;
      samples[i] = Resampler.clamp(y + ((91_881 * cr + 32_768) >> 16));
      samples[i + 1] = Resampler.clamp(y + ((-22_554 * cb - 46_802 * cr + 32_768) >> 16));
      samples[i + 2] = Resampler.clamp(y + ((116_130 * cb + 32_768) >> 16));
    }
  }
}
