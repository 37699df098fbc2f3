package io.jepa4j.core.vision.image;

import static io.jepa4j.core.vision.image.TiffDirectory.*;

import com.twelvemonkeys.imageio.metadata.tiff.Half;
import io.jepa4j.core.error.Jepa4jException;
import java.awt.image.DataBuffer;
import java.awt.image.PixelInterleavedSampleModel;
import java.awt.image.Raster;
import java.awt.image.SampleModel;
import java.awt.image.WritableRaster;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * Reads the numbers of a grey, RGB or multiband TIFF as they are stored, a row at a time, and keeps
 * only the bands that are shown. ImageIO clips floats to 0 to 1, reads one plane of a multiband
 * file, and knows no 64-bit integers. A strip is treated as a tile of the image's width.
 */
final class TiffBands {
  static final int FLOATING_POINT = 3;
  private static final int SIGNED = 2;
  private static final int UNDEFINED = 4;
  private static final int WHITE_IS_ZERO = 0;
  private static final int BLACK_IS_ZERO = 1;
  private static final int RGB = 2;
  private static final int ASSOCIATED_ALPHA = 1;
  private static final int UNASSOCIATED_ALPHA = 2;
  private static final int HORIZONTAL_PREDICTOR = 2;
  private static final int FLOATING_POINT_PREDICTOR = 3;

  /** Four doubles. With the pixel limit, this bounds the work that any header can ask for. */
  private static final int MAX_BYTES_PER_PIXEL = 32;

  private static final int MAX_TILE_OVERHANG = 4096;
  private static final int MAX_ROW_BYTES = 1 << 28;

  private final TiffDirectory tags;
  private final PixelLimit limit;
  private final int width;
  private final int height;
  private final int tileWidth;
  private final int tileHeight;
  private final int bands;
  private final int bits;
  private final long format;
  private final long photometric;
  private final long predictor;
  private final boolean planar;

  /** Checks the image's sizes, whichever reader then decodes it. */
  TiffBands(TiffDirectory tags, PixelLimit limit) throws IOException {
    this.tags = tags;
    this.limit = limit;
    limit.check(tags.number(WIDTH, 0), tags.number(HEIGHT, 0));
    width = size("width", tags.number(WIDTH, 0), Integer.MAX_VALUE);
    height = size("height", tags.number(HEIGHT, 0), Integer.MAX_VALUE);
    long stripRows = Math.min(height, tags.number(ROWS_PER_STRIP, height));
    tileWidth = size("tile width", tags.number(TILE_WIDTH, width), width + MAX_TILE_OVERHANG);
    tileHeight =
        size(
            "strip or tile height",
            tags.number(TILE_HEIGHT, stripRows),
            height + MAX_TILE_OVERHANG);
    bands = size("number of bands", tags.number(SAMPLES_PER_PIXEL, 1), 0xFFFF);
    bits = size("number of bits", tags.number(BITS_PER_SAMPLE, 1), Long.SIZE);
    format = tags.number(SAMPLE_FORMAT, 1);
    photometric = tags.number(PHOTOMETRIC, bits > 16 ? BLACK_IS_ZERO : -1);
    predictor = tags.number(PREDICTOR, 1);
    planar = tags.number(PLANAR_CONFIGURATION, 1) == 2;
    double rowBytes = (double) tileWidth * (planar ? 1 : bands) * bits / 8;
    if (rowBytes > MAX_ROW_BYTES
        || rowBytes * tilesAcross() * height
            > MAX_BYTES_PER_PIXEL * (double) Math.max(limit.pixels(), 1 << 20)) {
      throw Jepa4jException.Kind.TOO_LARGE.because(
          "the TIFF has %d bands of %d x %d pixels, which is more than is read. Keep three bands,"
              + " or scale it down.",
          bands, width, height);
    }
  }

  boolean isGreyOrRgb() {
    return photometric >= WHITE_IS_ZERO && photometric <= RGB;
  }

  /** Whether there are other numbers or more bands than photographs have. */
  boolean areMeasurements() {
    return (format != 1 && format != UNDEFINED)
        || bits > 16
        || bands > (photometric == RGB ? 4 : 2);
  }

  Samples read(TiffCodec codec, int orientation, double noData) throws IOException {
    if (bits < 8 && !codec.readByImageIo()) {
      throw codec.unsupported();
    }
    requireKnownSamples();
    int colours = bands >= 3 && (photometric == RGB || alpha(1) == Samples.Alpha.NONE) ? 3 : 1;
    Samples.Alpha alpha = alpha(colours);
    int kept = alpha == Samples.Alpha.NONE ? colours : colours + 1;
    SampleModel layout =
        new PixelInterleavedSampleModel(
            dataType(), 1, 1, kept, kept, IntStream.range(0, kept).toArray());
    int rowBytes = tileWidth * (planar ? 1 : bands) * (bits / 8);
    limit.reserve(
        width,
        height,
        Samples.bytesPerPixel(layout) + Orientation.bytesPerPixel(orientation),
        rowBytes + codec.workingBytes());
    WritableRaster raster =
        Raster.createWritableRaster(layout.createCompatibleSampleModel(width, height), null);
    readTiles(codec, raster, new byte[rowBytes], noData);
    double[] fullScale = new double[kept];
    Arrays.fill(
        fullScale,
        format == FLOATING_POINT ? 1 : Math.pow(2, format == SIGNED ? bits - 1 : bits) - 1);
    return new Samples(
        raster,
        colours,
        alpha,
        null,
        fullScale,
        dataType() != DataBuffer.TYPE_BYTE,
        photometric == WHITE_IS_ZERO,
        noData);
  }

  private void requireKnownSamples() throws IOException {
    if (Integer.bitCount(bits) != 1
        || bits < (format == FLOATING_POINT ? 16 : 8)
        || Arrays.stream(tags.numbers(BITS_PER_SAMPLE)).anyMatch(other -> other != bits)) {
      throw new IOException("samples of " + bits + " bits in this layout");
    }
    if (format > UNDEFINED) {
      throw new IOException("complex numbers");
    }
    if (predictor > FLOATING_POINT_PREDICTOR || tags.number(FILL_ORDER, 1) != 1) {
      throw new IOException("an unknown predictor or bit order");
    }
  }

  /** What a band is declared to be. The tag describes the last bands of the file. */
  private Samples.Alpha alpha(int band) {
    long[] extra = tags.numbers(EXTRA_SAMPLES);
    int index = band - (bands - extra.length);
    long kind = index >= 0 && index < extra.length ? extra[index] : 0;
    if (kind == ASSOCIATED_ALPHA) {
      return Samples.Alpha.PREMULTIPLIED;
    }
    return kind == UNASSOCIATED_ALPHA ? Samples.Alpha.STRAIGHT : Samples.Alpha.NONE;
  }

  /** The smallest type that holds every value. */
  private int dataType() {
    if (format == FLOATING_POINT || format == SIGNED || bits > 16) {
      return bits <= (format == FLOATING_POINT ? 32 : 16)
          ? DataBuffer.TYPE_FLOAT
          : DataBuffer.TYPE_DOUBLE;
    }
    return bits == 8 ? DataBuffer.TYPE_BYTE : DataBuffer.TYPE_USHORT;
  }

  private void readTiles(TiffCodec codec, WritableRaster raster, byte[] row, double noData)
      throws IOException {
    long[] offsets = tags.numbers(tags.has(TILE_OFFSETS) ? TILE_OFFSETS : STRIP_OFFSETS);
    long[] lengths = tags.numbers(tags.has(TILE_OFFSETS) ? TILE_BYTE_COUNTS : STRIP_BYTE_COUNTS);
    byte[] file = tags.file().array();
    int tile = 0;
    for (int plane = 0; plane < (planar ? raster.getNumBands() : 1); plane++) {
      for (int top = 0; top < height; top += tileHeight) {
        for (int left = 0; left < width; left += tileWidth, tile++) {
          if (tile >= offsets.length || offsets[tile] < 0 || offsets[tile] >= file.length) {
            throw new EOFException();
          }
          WritableRaster target =
              raster.createWritableChild(
                  left,
                  top,
                  Math.min(tileWidth, width - left),
                  Math.min(tileHeight, height - top),
                  0,
                  0,
                  planar ? new int[] {plane} : null);
          if (offsets[tile] == 0) { // GDAL leaves out tiles that hold no data.
            fill(target, tags.has(GDAL_NO_DATA) ? noData : 0);
            continue;
          }
          long length =
              Math.min(
                  file.length - offsets[tile], tile < lengths.length ? lengths[tile] : file.length);
          try (InputStream in =
              codec.open(new ByteArrayInputStream(file, (int) offsets[tile], (int) length))) {
            readTile(in, row, target);
          }
        }
      }
    }
  }

  private void readTile(InputStream in, byte[] row, WritableRaster target) throws IOException {
    ByteBuffer stored = ByteBuffer.wrap(row).order(tags.file().order());
    int stride = planar ? 1 : bands;
    double[] values = new double[target.getWidth()];
    for (int y = 0; y < target.getHeight(); y++) {
      if (in.readNBytes(row, 0, row.length) < row.length) {
        throw new EOFException();
      }
      for (int i = stride; predictor == FLOATING_POINT_PREDICTOR && i < row.length; i++) {
        row[i] += row[i - stride];
      }
      for (int band = 0; band < target.getNumBands(); band++) {
        long pattern = 0;
        for (int x = 0; x < values.length; x++) {
          pattern =
              pattern(stored, x * stride + band)
                  + (predictor == HORIZONTAL_PREDICTOR ? pattern : 0);
          values[x] = value(pattern);
        }
        target.setSamples(0, y, values.length, 1, band, values);
      }
    }
  }

  /** The bits of one sample. The floating-point predictor groups a row's bytes, highest first. */
  private long pattern(ByteBuffer row, int index) {
    int size = bits / 8;
    if (predictor != FLOATING_POINT_PREDICTOR) {
      return unsigned(row, index * size, size);
    }
    long pattern = 0;
    for (int at = index; at < row.limit(); at += row.limit() / size) {
      pattern = pattern << 8 | (row.get(at) & 255);
    }
    return pattern;
  }

  private double value(long pattern) {
    int unused = Long.SIZE - bits;
    if (format != FLOATING_POINT) {
      return (double)
          (format == SIGNED ? pattern << unused >> unused : pattern << unused >>> unused);
    }
    return switch (bits) {
      case 16 -> Half.shortBitsToFloat((short) pattern);
      case 32 -> Float.intBitsToFloat((int) pattern);
      default -> Double.longBitsToDouble(pattern);
    };
  }

  private int tilesAcross() {
    return (width + tileWidth - 1) / tileWidth;
  }

  private static void fill(WritableRaster tile, double value) {
    double[] row = new double[tile.getWidth() * tile.getNumBands()];
    Arrays.fill(row, value);
    for (int y = 0; y < tile.getHeight(); y++) {
      tile.setPixels(0, y, tile.getWidth(), 1, row);
    }
  }

  private static int size(String name, long value, int max) throws IOException {
    if (value < 1 || value > max) {
      throw new IOException("its " + name + " is " + value);
    }
    return (int) value;
  }
}
