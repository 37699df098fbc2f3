package io.jepa4j.core.vision.image;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.HexFormat;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.zip.InflaterInputStream;

/**
 * Finds how an image is turned, from 1 to 8: in EXIF, or else in XMP. It reads that one number and
 * nothing else: a general metadata library would also inflate and parse whatever else an upload
 * carries. Damaged metadata states nothing, since viewers then show the picture as it is stored.
 */
final class Orientation {
  static final int UNSTATED = 0;
  static final String EXIF_PREFIX = "Exif\0\0";
  private static final String XMP_NAME = "tiff:Orientation";
  private static final Pattern XMP_VALUE =
      Pattern.compile(XMP_NAME + "\\s*(?:=\\s*[\"']|>)\\s*([1-8])");
  private static final int XMP_VALUE_BYTES = 100;
  private static final String PNG_XMP = "XML:com.adobe.xmp\0";

  /** ImageMagick's EXIF in a PNG: a name and a length on their own lines, then hexadecimal. */
  private static final String PNG_RAW_EXIF = "Raw profile type exif\0";

  private static final int MAX_TEXT_BYTES = 1 << 20;

  private Orientation() {}

  /** The heap for each pixel that turning a picture upright takes. */
  static int bytesPerPixel(int orientation) {
    return orientation > 1 ? 3 : 0;
  }

  /** The orientation of a PNG, WebP or GIF. The decoders of other formats find their own. */
  static int of(ImageFormat format, byte[] content) {
    return switch (format) {
      case PNG -> inPng(content);
      case WEBP -> inWebp(content);
      case GIF -> inXmp(content, 0, content.length);
      default -> UNSTATED;
    };
  }

  /** Reads the TIFF structure at {@code start}, which {@link #EXIF_PREFIX} may precede. */
  static int inExif(byte[] content, int start) {
    try {
      return inTiff(
          TiffDirectory.first(
              content,
              startsAt(content, start, EXIF_PREFIX) ? start + EXIF_PREFIX.length() : start));
    } catch (IndexOutOfBoundsException damaged) {
      return UNSTATED;
    }
  }

  static int inTiff(TiffDirectory tags) {
    int stated = (int) tags.number(TiffDirectory.ORIENTATION, UNSTATED);
    return stated != UNSTATED ? stated : inXmp(tags.text(TiffDirectory.XMP));
  }

  /** Searches a stretch of bytes that may hold an XMP packet. */
  static int inXmp(byte[] content, int from, int to) {
    for (int at = from; at < to; at++) {
      if (startsAt(content, at, XMP_NAME)) {
        return inXmp(new String(content, at, Math.min(XMP_VALUE_BYTES, to - at), ISO_8859_1));
      }
    }
    return UNSTATED;
  }

  static boolean startsAt(byte[] content, int at, String text) {
    int matched = 0;
    while (matched < text.length()
        && at + matched < content.length
        && content[at + matched] == text.charAt(matched)) {
      matched++;
    }
    return matched == text.length();
  }

  private static int inXmp(String packet) {
    Matcher value = XMP_VALUE.matcher(packet);
    return value.find() ? Integer.parseInt(value.group(1)) : UNSTATED;
  }

  private static int inPng(byte[] content) {
    int exif = UNSTATED;
    String rawExif = null;
    String xmp = null;
    ByteBuffer chunks = ByteBuffer.wrap(content); // length, type, data, checksum
    for (int at = 8; at < content.length - 12 && exif == UNSTATED; ) {
      int length =
          (int) Math.min(Integer.toUnsignedLong(chunks.getInt(at)), content.length - at - 12);
      if (startsAt(content, at + 4, "eXIf")) {
        exif = inExif(content, at + 8);
      } else if (rawExif == null && startsAt(content, at + 8, PNG_RAW_EXIF)) {
        rawExif = pngText(content, at, length, PNG_RAW_EXIF);
        exif = inRawExif(rawExif);
      } else if (xmp == null && startsAt(content, at + 8, PNG_XMP)) {
        xmp = pngText(content, at, length, PNG_XMP);
      }
      at += 12 + length;
    }
    return exif != UNSTATED || xmp == null ? exif : inXmp(xmp);
  }

  /** The text of a tEXt, zTXt or iTXt chunk. */
  private static String pngText(byte[] content, int chunk, int length, String keyword) {
    InputStream in = new ByteArrayInputStream(content, chunk + 8, length);
    try {
      in.skipNBytes(keyword.length());
      boolean international = startsAt(content, chunk + 4, "iTXt");
      boolean compressed = international ? in.read() == 1 : startsAt(content, chunk + 4, "zTXt");
      // The method, which is 0, and then a language and a translated keyword, which end with 0.
      for (int zeros = international ? 3 : compressed ? 1 : 0; zeros > 0; ) {
        zeros -= in.read() <= 0 ? 1 : 0;
      }
      try (InputStream text = compressed ? new InflaterInputStream(in) : in) {
        return new String(text.readNBytes(MAX_TEXT_BYTES), ISO_8859_1);
      }
    } catch (IOException damaged) {
      return "";
    }
  }

  private static int inRawExif(String text) {
    try {
      return inExif(
          HexFormat.of().parseHex(text.replaceFirst("^\\s*\\w+\\s+\\d+\\n", "").replace("\n", "")),
          0);
    } catch (IllegalArgumentException damaged) {
      return UNSTATED;
    }
  }

  private static int inWebp(byte[] content) {
    int exif = UNSTATED;
    int xmp = UNSTATED;
    ByteBuffer chunks = ByteBuffer.wrap(content).order(ByteOrder.LITTLE_ENDIAN);
    for (int at = 12; at < content.length - 8 && exif == UNSTATED; ) { // type, length, data
      int length =
          (int) Math.min(Integer.toUnsignedLong(chunks.getInt(at + 4)), content.length - at - 8);
      if (startsAt(content, at, "EXIF")) {
        exif = inExif(content, at + 8);
      } else if (startsAt(content, at, "XMP ")) {
        xmp = inXmp(content, at + 8, at + 8 + length);
      }
      at += 8 + length + length % 2;
    }
    return exif != UNSTATED ? exif : xmp;
  }
}
