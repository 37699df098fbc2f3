package io.jepa4j.core.vision.image;

import java.awt.image.DataBufferByte;
import java.awt.image.Raster;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Optional;
import javax.imageio.ImageReader;
import javax.imageio.stream.ImageInputStream;

/**
 * Decodes a JPEG to the colours that Pillow gives. The JDK supplies raw samples only: left to
 * itself it applies colour profiles, refuses CMYK, and fills a cut-off file with grey.
 */
final class JpegDecoder {
  private static final int BASELINE_FRAME = 0xC0;
  private static final int PROGRESSIVE_FRAME = 0xC2;
  private static final int FIRST_RESTART = 0xD0;
  private static final int END_OF_IMAGE = 0xD9;
  private static final int START_OF_SCAN = 0xDA;
  private static final int RESTART_INTERVAL = 0xDD;
  private static final int APP0 = 0xE0;
  private static final int APP1 = 0xE1;
  private static final int APP14 = 0xEE;
  private static final int APP15 = 0xEF;
  private static final int COEFFICIENTS_PER_BLOCK = 64;

  private final byte[] content;
  private final ByteBuffer bytes;
  private final PixelLimit limit;

  /** The segments before the first scan, without the metadata. */
  private final ByteArrayOutputStream tables = new ByteArrayOutputStream();

  private final int firstScan;
  private final boolean hasEndMarker;
  private boolean hasRestarts;
  private boolean jfif;
  private int adobeTransform = -1;
  private int exifOrientation;
  private int xmpOrientation;
  private boolean namedRgb;
  private boolean cutOff;
  private int frameType;
  private int components;
  private int width;
  private int height;

  JpegDecoder(byte[] content, PixelLimit limit) throws IOException {
    this.content = content;
    this.limit = limit;
    bytes = ByteBuffer.wrap(content);
    firstScan = readHeader();
    hasEndMarker = findEndMarker();
  }

  Optional<Picture> decodeReduced(int minSide) {
    boolean reducible =
        hasEndMarker
            && (frameType == BASELINE_FRAME || frameType == PROGRESSIVE_FRAME)
            && components == 3
            && isYcc(3);
    int halvings = reducible ? ReducedJpeg.halvings(width, height, minSide) : 0;
    if (halvings == 0) {
      return Optional.empty();
    }
    limit.reserve(
        width >> halvings,
        height >> halvings,
        3 + Orientation.bytesPerPixel(orientation()),
        content.length);
    return ReducedJpeg.decode(withoutMetadata(), halvings, limit)
        .map(picture -> picture.upright(orientation()));
  }

  Picture decode() throws IOException {
    limit.reserve(
        width,
        height,
        (components == 3 ? 3 : components + 3) + Orientation.bytesPerPixel(orientation()),
        content.length);
    ImageReader reader = ImageIoDecoder.reader(ImageFormat.JPEG);
    try (ImageInputStream in = ImageIoDecoder.stream(withoutMetadata())) {
      reader.addIIOReadWarningListener((source, warning) -> cutOff |= meansCutOff(warning));
      reader.setInput(in, true, true);
      Raster raster = reader.readRaster(0, null);
      if (cutOff) {
        throw new EOFException();
      }
      return toPicture(raster).upright(orientation());
    } finally {
      reader.dispose();
    }
  }

  /**
   * libjpeg gives only its first warning. Without an end marker, the only harmless one is of
   * padding after the last pixel, and with restarts it cannot be told from padding before it.
   */
  private boolean meansCutOff(String warning) {
    return hasEndMarker
        ? warning.matches("(?is).*(truncated|premature end).*")
        : hasRestarts || !warning.contains("bytes before marker 0xd9");
  }

  private int orientation() {
    return exifOrientation != Orientation.UNSTATED ? exifOrientation : xmpOrientation;
  }

  /** The file for a decoder. If it lacks an end marker, one takes the place of any zero padding. */
  private byte[] withoutMetadata() {
    int end = content.length;
    // The data's own last bytes may be zeros, so two stay.
    while (!hasEndMarker
        && end > firstScan + 3
        && (content[end - 1] | content[end - 2] | content[end - 3]) == 0) {
      end--;
    }
    return ByteBuffer.allocate(tables.size() + end - firstScan + 2)
        .put(tables.toByteArray())
        .put(content, firstScan, end - firstScan)
        .put((byte) 0xFF)
        .put((byte) END_OF_IMAGE)
        .array();
  }

  /** Reads the segments before the first scan, and returns where that starts. */
  private int readHeader() throws IOException {
    tables.write(content, 0, 2);
    for (int at = 2; at + 4 <= content.length; ) {
      int marker = content[at + 1] & 255;
      if (content[at] != (byte) 0xFF || marker == 0xFF || marker == 0) {
        at++; // Padding or stray bytes, which libjpeg skips too.
        continue;
      }
      if (marker == START_OF_SCAN) {
        return at;
      }
      int end = at + 2 + Math.max(2, bytes.getChar(at + 2));
      if (end > content.length) {
        break;
      }
      readSegment(marker, at + 4, end);
      if (marker < APP0 || marker > APP15) {
        tables.write(content, at, end - at);
      }
      at = end;
    }
    throw new EOFException();
  }

  private void readSegment(int marker, int data, int end) {
    if (marker == APP0) {
      jfif |= Orientation.startsAt(content, data, "JFIF");
    } else if (marker == APP1 && Orientation.startsAt(content, data, Orientation.EXIF_PREFIX)) {
      exifOrientation =
          exifOrientation == Orientation.UNSTATED
              ? Orientation.inExif(content, data)
              : exifOrientation;
    } else if (marker == APP1 && xmpOrientation == Orientation.UNSTATED) {
      xmpOrientation = Orientation.inXmp(content, data, end);
    } else if (marker == APP14
        && Orientation.startsAt(content, data, "Adobe")
        && end >= data + 12) {
      adobeTransform = content[data + 11];
    } else if (marker == RESTART_INTERVAL) {
      hasRestarts = true;
    } else if (startsFrame(marker)) {
      frameType = marker;
      height = bytes.getChar(data + 1);
      width = bytes.getChar(data + 3);
      components = content[data + 5] & 255;
      namedRgb = content[data + 6] == 'R';
      limit.check(width, height);
    }
  }

  /**
   * Whether the scans end with the marker. Some cameras leave it out, which is harmless if every
   * scan is there. If one is not, the file is noted as cut off, since it would only look blurred.
   */
  private boolean findEndMarker() {
    if (bytes.getChar(content.length - 2) == (0xFF00 | END_OF_IMAGE)) {
      return true;
    }
    int finalCoefficients = 0;
    for (int at = firstScan; at + 2 <= content.length; at++) {
      int marker = content[at] == (byte) 0xFF ? content[at + 1] & 255 : 0;
      if (marker == END_OF_IMAGE) {
        return true;
      }
      if (marker == 0
          || marker == 0xFF
          || (marker & ~7) == FIRST_RESTART
          || at + 4 >= content.length) {
        continue;
      }
      int end = at + 2 + Math.max(2, bytes.getChar(at + 2));
      // A scan's header starts with its number of components. It ends with its first and last
      // coefficient, and the number of low bits that are left for a later scan.
      if (marker == START_OF_SCAN && end <= content.length && (content[end - 1] & 15) == 0) {
        int coefficients =
            frameType == PROGRESSIVE_FRAME
                ? content[end - 2] - content[end - 3] + 1
                : COEFFICIENTS_PER_BLOCK;
        finalCoefficients += content[at + 4] * coefficients;
      }
      at = end - 1;
    }
    cutOff = finalCoefficients < components * COEFFICIENTS_PER_BLOCK;
    return false;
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
