package io.jepa4j.core.tensor;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.stream.Collectors;

/** NumPy's {@code .npy} format, for float32. */
public final class Npy {
  /** Every header has this length, so that a header can be corrected in place. */
  private static final int HEADER_BYTES = 128;

  private Npy() {}

  /** What precedes the little-endian values of an array of this shape. */
  public static byte[] header(int... shape) {
    String sizes = Arrays.stream(shape).mapToObj(size -> size + ",").collect(Collectors.joining());
    String text = "{'descr': '<f4', 'fortran_order': False, 'shape': (" + sizes + ")}";
    text += " ".repeat(HEADER_BYTES - 11 - text.length()) + "\n";
    return ByteBuffer.allocate(10 + text.length())
        .order(ByteOrder.LITTLE_ENDIAN)
        .put("\u0093NUMPY\1\0".getBytes(ISO_8859_1))
        .putShort((short) text.length())
        .put(text.getBytes(US_ASCII))
        .array();
  }
}
