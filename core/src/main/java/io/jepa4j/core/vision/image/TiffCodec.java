package io.jepa4j.core.vision.image;

import com.twelvemonkeys.io.enc.DecoderStream;
import com.twelvemonkeys.io.enc.PackBitsDecoder;
import io.airlift.compress.zstd.ZstdInputStream;
import io.jepa4j.core.error.Jepa4jException;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.zip.InflaterInputStream;
import org.tukaani.xz.BasicArrayCache;
import org.tukaani.xz.SingleXZInputStream;

/** The compression schemes of TIFF, by the numbers that files give them. */
enum TiffCodec {
  NONE("no compression", 1),
  FAX("CCITT fax coding", 2, 3, 4),
  LZW("LZW", 5),
  JPEG("JPEG", 6, 7),
  DEFLATE("Deflate", 8, 32946, 50013),
  PACK_BITS("PackBits", 32773),
  LZMA("LZMA", 34925),
  ZSTANDARD("Zstandard", 50000, 34926),
  JBIG("JBIG", 9, 10, 34661, 34715),
  JPEG_2000("JPEG 2000", 33003, 33004, 33005, 34712),
  JPEG_XL("JPEG XL", 50002, 52546),
  JPEG_XR("JPEG XR", 22610, 34934),
  LERC("LERC", 34887),
  LOG_LUV("SGI LogLuv", 34676, 34677),
  PNG("PNG", 34933),
  WEBP("WebP", 50001, 34927);

  /** What the dictionary of LZMA's highest preset needs. */
  private static final int MAX_LZMA_KB = 65 << 10;

  /** Twice the largest window that the Zstandard decoder takes, since it grows by copying. */
  private static final int MAX_ZSTANDARD_BYTES = 16 << 20;

  private final String title;

  @SuppressWarnings("ImmutableEnumChecker") // private, and never written
  private final int[] numbers;

  TiffCodec(String title, int... numbers) {
    this.title = title;
    this.numbers = numbers;
  }

  static TiffCodec of(long number) {
    return Arrays.stream(values())
        .filter(codec -> Arrays.stream(codec.numbers).anyMatch(known -> known == number))
        .findFirst()
        .orElseThrow(() -> unsupported("the unknown scheme " + number));
  }

  boolean readByImageIo() {
    return EnumSet.range(NONE, PACK_BITS).contains(this);
  }

  /** The most heap that decompressing takes, where that is more than a small buffer. */
  long workingBytes() {
    return this == LZMA ? MAX_LZMA_KB * 1024L : this == ZSTANDARD ? MAX_ZSTANDARD_BYTES : 0;
  }

  /** Decompresses one strip or tile. */
  InputStream open(InputStream in) throws IOException {
    return switch (this) {
      case NONE -> in;
      case LZW -> new DecoderStream(in, new LzwDecoder(), 2 * LzwDecoder.TABLE_SIZE);
      case DEFLATE -> new InflaterInputStream(in);
      case PACK_BITS -> new DecoderStream(in, new PackBitsDecoder());
      case LZMA -> new SingleXZInputStream(in, MAX_LZMA_KB, BasicArrayCache.getInstance());
      case ZSTANDARD -> new ZstdInputStream(in);
      default -> throw unsupported();
    };
  }

  Jepa4jException unsupported() {
    return unsupported(title);
  }

  private static Jepa4jException unsupported(String title) {
    return Jepa4jException.Kind.UNKNOWN_FORMAT.because(
        "the TIFF is compressed with %s, which is not read for this kind of image. Save it with LZW"
            + " or Deflate, or as PNG.",
        title);
  }
}
