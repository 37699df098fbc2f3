package io.jepa4j.core.vision.image;

import static io.jepa4j.core.vision.image.TiffDirectory.*;

import io.jepa4j.core.error.Jepa4jException;
import java.io.EOFException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/**
 * Finds the picture in a TIFF, and the reader that suits it: ImageIO for photographs and scans,
 * {@link TiffBands} for measurements.
 */
final class TiffDecoder {
  private static final int COLOUR_FILTER_ARRAY = 32803;
  private static final int LINEAR_RAW = 34892;
  private static final int REDUCED_RESOLUTION = 1;
  private static final int TRANSPARENCY_MASK = 4;
  private static final int MAX_PAGES_SEARCHED = 64;

  private final byte[] content;
  private final TiffDirectory first;
  private final TiffDirectory image;

  /** Refuses a camera's raw file, whose first image is only a thumbnail. */
  TiffDecoder(byte[] content) throws IOException {
    this.content = content;
    try {
      first = TiffDirectory.first(content, 0);
      List<TiffDirectory> versions = versions(first);
      refuseRaw(versions);
      image =
          versions.stream()
              .filter(version -> (version.number(SUBFILE_TYPE, 0) & TRANSPARENCY_MASK) == 0)
              .max(
                  Comparator.comparingLong(
                      version -> version.number(WIDTH, 0) * version.number(HEIGHT, 0)))
              .orElse(first);
    } catch (IndexOutOfBoundsException e) {
      throw (IOException) new EOFException().initCause(e);
    }
  }

  int orientation() {
    int own = Orientation.inTiff(image);
    return own != Orientation.UNSTATED ? own : Orientation.inTiff(first);
  }

  /** How many bands the file has beyond those that are read. */
  long unreadBands(Samples samples) {
    return image.number(SAMPLES_PER_PIXEL, 1) - samples.bands();
  }

  Samples decode(PixelLimit limit) throws IOException {
    TiffCodec codec = TiffCodec.of(image.number(COMPRESSION, 1));
    TiffBands bands = new TiffBands(image, limit);
    if (bands.isGreyOrRgb() && (bands.areMeasurements() || !codec.readByImageIo())) {
      return bands.read(codec, orientation(), noData());
    }
    if (!codec.readByImageIo()) {
      throw codec.unsupported();
    }
    byte[] file = image.offset() == first.offset() ? content : image.asFirst();
    return Samples.of(
        ImageIoDecoder.decode(ImageFormat.TIFF, file, limit, orientation()), noData());
  }

  /** The first page in all its sizes. If it is a thumbnail, the pages up to a full-size one too. */
  private static List<TiffDirectory> versions(TiffDirectory first) {
    List<TiffDirectory> versions = new ArrayList<>();
    TiffDirectory page = first;
    for (int i = 0; page != null && i < MAX_PAGES_SEARCHED; i++) {
      List<TiffDirectory> sizes = Stream.concat(Stream.of(page), page.children().stream()).toList();
      versions.addAll(sizes);
      boolean reduced =
          sizes.stream().allMatch(size -> (size.number(SUBFILE_TYPE, 0) & REDUCED_RESOLUTION) != 0);
      page = reduced ? page.next().orElse(null) : null;
    }
    return versions;
  }

  private void refuseRaw(List<TiffDirectory> versions) {
    boolean canon = Orientation.startsAt(content, 8, "CR\2");
    boolean sensorData =
        versions.stream()
            .mapToLong(version -> version.number(PHOTOMETRIC, 0))
            .anyMatch(kind -> kind == COLOUR_FILTER_ARRAY || kind == LINEAR_RAW);
    if (canon || sensorData || first.has(DNG_VERSION)) {
      String name =
          switch (first.text(MAKE).toUpperCase(Locale.ROOT).split(" ", 2)[0]) {
            case "NIKON" -> "NEF";
            case "SONY" -> "ARW";
            case "PENTAX" -> "PEF";
            default -> canon ? "CR2" : "NEF, ARW or the like";
          };
      throw Jepa4jException.Kind.UNKNOWN_FORMAT.because(
          "this is a camera raw file (%s), which is not read. Export it from a photo editor as JPEG"
              + " or TIFF.",
          first.has(DNG_VERSION) ? "DNG" : name);
    }
  }

  /** GDAL writes the value in decimal, so it is rounded as the samples were. */
  private double noData() {
    try {
      double value = Double.parseDouble(image.text(GDAL_NO_DATA));
      boolean single =
          image.number(SAMPLE_FORMAT, 1) == TiffBands.FLOATING_POINT
              && image.number(BITS_PER_SAMPLE, 1) == Float.SIZE;
      return single ? (float) value : value;
    } catch (NumberFormatException absentOrNan) {
      return Double.NaN;
    }
  }
}
