package io.jepa4j.core.vision.image;

import com.twelvemonkeys.io.enc.Decoder;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;

/** TIFF's LZW, for one strip or tile. The TIFF plug-in's own decoder is not public. */
final class LzwDecoder implements Decoder {
  static final int TABLE_SIZE = 4096;
  private static final int CLEAR = 256;
  private static final int END = 257;

  // Each code stands for the string of its prefix code, and one more byte.
  private final short[] prefix = new short[TABLE_SIZE];
  private final short[] length = new short[TABLE_SIZE];
  private final byte[] firstByte = new byte[TABLE_SIZE];
  private final byte[] lastByte = new byte[TABLE_SIZE];
  private int size = END + 1;
  private int previous = CLEAR;
  private int bits;
  private int bitCount;

  LzwDecoder() {
    for (int code = 0; code < CLEAR; code++) {
      firstByte[code] = (byte) code;
      lastByte[code] = (byte) code;
      length[code] = 1;
    }
  }

  @Override
  public int decode(InputStream in, ByteBuffer out) throws IOException {
    while (previous != END && out.remaining() >= TABLE_SIZE) {
      int code = readCode(in);
      if (code == CLEAR) {
        size = END + 1;
      } else if (code != END) {
        if (previous != CLEAR && size < TABLE_SIZE) {
          prefix[size] = (short) previous;
          length[size] = (short) (length[previous] + 1);
          firstByte[size] = firstByte[previous];
          lastByte[size++] = firstByte[code]; // which may be the code that is being added
        }
        write(code, out);
      }
      previous = code;
    }
    return out.position();
  }

  private void write(int code, ByteBuffer out) throws IOException {
    if (code >= size) {
      throw new IOException("an invalid LZW code");
    }
    int end = out.position() + length[code];
    for (int at = end - 1, link = code; at >= out.position(); at--, link = prefix[link]) {
      out.put(at, lastByte[link]);
    }
    out.position(end);
  }

  /** Codes grow by a bit one entry before the table needs it. */
  private int readCode(InputStream in) throws IOException {
    int width = Math.min(12, Integer.SIZE - Integer.numberOfLeadingZeros(size + 1));
    for (; bitCount < width; bitCount += 8) {
      int next = in.read();
      if (next < 0) {
        return END;
      }
      bits = bits << 8 | next;
    }
    bitCount -= width;
    return (bits >> bitCount) & ((1 << width) - 1);
  }
}
