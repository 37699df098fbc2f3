package io.jepa4j.core.vision.image;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * The tags of one image in a TIFF, BigTIFF or EXIF structure. Only the tags that are asked for are
 * read. A value that lies outside the file is an {@link IndexOutOfBoundsException}.
 */
record TiffDirectory(ByteBuffer file, int offset) {
  static final int SUBFILE_TYPE = 254;
  static final int WIDTH = 256;
  static final int HEIGHT = 257;
  static final int BITS_PER_SAMPLE = 258;
  static final int COMPRESSION = 259;
  static final int PHOTOMETRIC = 262;
  static final int FILL_ORDER = 266;
  static final int MAKE = 271;
  static final int STRIP_OFFSETS = 273;
  static final int ORIENTATION = 274;
  static final int SAMPLES_PER_PIXEL = 277;
  static final int ROWS_PER_STRIP = 278;
  static final int STRIP_BYTE_COUNTS = 279;
  static final int PLANAR_CONFIGURATION = 284;
  static final int PREDICTOR = 317;
  static final int TILE_WIDTH = 322;
  static final int TILE_HEIGHT = 323;
  static final int TILE_OFFSETS = 324;
  static final int TILE_BYTE_COUNTS = 325;
  static final int SUB_DIRECTORIES = 330;
  static final int EXTRA_SAMPLES = 338;
  static final int SAMPLE_FORMAT = 339;
  static final int XMP = 700;
  static final int GDAL_NO_DATA = 42113;
  static final int DNG_VERSION = 50706;

  private static final int BIG_TIFF = 43;
  private static final int MAX_SUB_DIRECTORIES = 64;

  /** The first directory of the structure that begins at {@code start}. */
  static TiffDirectory first(byte[] content, int start) {
    ByteBuffer file = ByteBuffer.wrap(content).slice(start, content.length - start);
    file.order(file.get(0) == 'I' ? ByteOrder.LITTLE_ENDIAN : ByteOrder.BIG_ENDIAN);
    TiffDirectory header = new TiffDirectory(file, 0);
    return new TiffDirectory(file, header.word(header.wordBytes()));
  }

  /** The next page, if there is one. */
  Optional<TiffDirectory> next() {
    return at(word(entry(entries())));
  }

  List<TiffDirectory> children() {
    return Arrays.stream(numbers(SUB_DIRECTORIES))
        .limit(MAX_SUB_DIRECTORIES)
        .mapToObj(this::at)
        .flatMap(Optional::stream)
        .toList();
  }

  /** A copy of the file in which this directory is the first. */
  byte[] asFirst() {
    ByteBuffer copy = ByteBuffer.allocate(file.limit()).order(file.order()).put(file.duplicate());
    return (wordBytes() == 8 ? copy.putLong(8, offset) : copy.putInt(4, offset)).array();
  }

  boolean has(int tag) {
    return find(tag) >= 0;
  }

  /** A tag's first value, as an unsigned integer. */
  long number(int tag, long otherwise) {
    ByteBuffer values = values(tag);
    return values.limit() == 0 ? otherwise : unsigned(values, 0, valueBytes(find(tag)));
  }

  /** A tag's values, as unsigned integers; none if it is absent. */
  long[] numbers(int tag) {
    ByteBuffer values = values(tag);
    int size = values.limit() == 0 ? 1 : valueBytes(find(tag));
    long[] numbers = new long[values.limit() / size];
    Arrays.setAll(numbers, i -> unsigned(values, i * size, size));
    return numbers;
  }

  /** A tag's text; empty if it is absent or lies outside the file. */
  String text(int tag) {
    try {
      return ISO_8859_1.decode(values(tag)).toString().trim();
    } catch (IndexOutOfBoundsException damaged) {
      return "";
    }
  }

  static long unsigned(ByteBuffer bytes, int at, int size) {
    return switch (size) {
      case 1 -> Byte.toUnsignedLong(bytes.get(at));
      case 2 -> bytes.getChar(at);
      case 4 -> Integer.toUnsignedLong(bytes.getInt(at));
      default -> bytes.getLong(at);
    };
  }

  /**
   * An entry is a tag, a type, a count, and then the values or, if they do not fit, their offset.
   */
  private ByteBuffer values(int tag) {
    int entry = find(tag);
    if (entry < 0) {
      return file.slice(0, 0);
    }
    int length = (int) Math.min(Integer.MAX_VALUE, (long) word(entry + 4) * valueBytes(entry));
    int field = entry + 4 + wordBytes();
    return file.slice(length <= wordBytes() ? field : word(field), length).order(file.order());
  }

  private int valueBytes(int entry) {
    return switch (file.getShort(entry + 2)) {
      case 3, 8 -> 2;
      case 4, 9, 13 -> 4;
      case 16, 17, 18 -> 8;
      default -> 1;
    };
  }

  private int find(int tag) {
    for (int i = 0; i < entries(); i++) {
      if (file.getChar(entry(i)) == tag) {
        return entry(i);
      }
    }
    return -1;
  }

  private Optional<TiffDirectory> at(long position) {
    return Optional.of(new TiffDirectory(file, (int) position))
        .filter(other -> position > 0 && position < file.limit() - 8)
        .filter(other -> other.entry(other.entries()) + wordBytes() <= file.limit());
  }

  private int entries() {
    return wordBytes() == 8 ? Math.min(word(offset), 0xFFFF) : file.getChar(offset);
  }

  private int entry(int index) {
    return wordBytes() == 8 ? offset + 8 + 20 * index : offset + 2 + 12 * index;
  }

  /** The size of an offset or a count. */
  private int wordBytes() {
    return file.getShort(2) == BIG_TIFF ? 8 : 4;
  }

  private int word(int at) {
    long word = unsigned(file, at, wordBytes());
    return word < 0 || word > Integer.MAX_VALUE ? Integer.MAX_VALUE : (int) word;
  }
}
