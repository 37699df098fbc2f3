package io.jepa4j.core.vision.image;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * Finds the orientation tag. It reads that one number and nothing else: a general metadata library
 * would also inflate and parse whatever else an upload carries.
 */
final class Exif {
  static final String PREFIX = "Exif\0\0";
  private static final int UPRIGHT = 1;
  private static final short ORIENTATION_TAG = 0x112;

  private Exif() {}

  static int orientation(ImageFormat format, byte[] content) {
    return switch (format) {
      case TIFF -> orientation(content, 0);
      case PNG -> inPng(content);
      case WEBP -> inWebp(content);
      default -> UPRIGHT;
    };
  }

  /** The orientation in the TIFF structure at {@code start}, which {@link #PREFIX} may precede. */
  static int orientation(byte[] content, int start) {
    int header = startsAt(content, start, PREFIX) ? start + PREFIX.length() : start;
    try {
      ByteBuffer tiff = ByteBuffer.wrap(content).slice(header, content.length - header);
      tiff.order(tiff.get(0) == 'I' ? ByteOrder.LITTLE_ENDIAN : ByteOrder.BIG_ENDIAN);
      int directory = tiff.getInt(4);
      for (int i = 0; i < Short.toUnsignedInt(tiff.getShort(directory)); i++) {
        int entry = directory + 2 + 12 * i; // tag, type, count, value
        if (tiff.getShort(entry) == ORIENTATION_TAG) {
          return tiff.getShort(entry + 2) == 4 ? tiff.getInt(entry + 8) : tiff.getShort(entry + 8);
        }
      }
      return UPRIGHT;
    } catch (IndexOutOfBoundsException damaged) {
      return UPRIGHT; // Viewers show such a picture as it is stored.
    }
  }

  static boolean startsAt(byte[] content, int at, String text) {
    return at + text.length() <= content.length
        && text.equals(new String(content, at, text.length(), ISO_8859_1));
  }

  private static int inPng(byte[] content) {
    ByteBuffer chunks = ByteBuffer.wrap(content); // length, type, data, checksum
    for (long at = 8;
        at + 8 < content.length;
        at += 12 + Integer.toUnsignedLong(chunks.getInt((int) at))) {
      if (startsAt(content, (int) at + 4, "eXIf")) {
        return orientation(content, (int) at + 8);
      }
    }
    return UPRIGHT;
  }

  private static int inWebp(byte[] content) {
    ByteBuffer chunks =
        ByteBuffer.wrap(content).order(ByteOrder.LITTLE_ENDIAN); // type, length, data
    for (long at = 12; at + 8 < content.length; ) {
      if (startsAt(content, (int) at, "EXIF")) {
        return orientation(content, (int) at + 8);
      }
      long length = Integer.toUnsignedLong(chunks.getInt((int) at + 4));
      at += 8 + length + length % 2;
    }
    return UPRIGHT;
  }
}
