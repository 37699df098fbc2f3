package io.jepa4j.core.tensor;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** The ways in which files store a floating-point number. */
public enum FloatFormat {
  F64(8),
  F32(4),
  F16(2),
  BF16(2);

  private final int bytes;

  FloatFormat(int bytes) {
    this.bytes = bytes;
  }

  public int bytes() {
    return bytes;
  }

  /** Reads {@code count} numbers from a stream, without a second copy of them in memory. */
  public float[] read(InputStream in, int count, ByteOrder order) throws IOException {
    float[] values = new float[count];
    byte[] chunk = new byte[(int) Math.min(1 << 18, (long) count * bytes)];
    for (int done = 0; done < count; ) {
      int step = Math.min(count - done, chunk.length / bytes);
      if (in.readNBytes(chunk, 0, step * bytes) < step * bytes) {
        throw new EOFException("the file ends inside a tensor");
      }
      ByteBuffer buffer = ByteBuffer.wrap(chunk).order(order);
      if (this == F32) {
        buffer.asFloatBuffer().get(values, done, step);
      } else {
        for (int i = 0; i < step; i++) {
          values[done + i] = next(buffer);
        }
      }
      done += step;
    }
    return values;
  }

  private float next(ByteBuffer buffer) {
    return switch (this) {
      case F64 -> (float) buffer.getDouble();
      case F32 -> buffer.getFloat();
      case F16 -> fromHalf(buffer.getShort());
      case BF16 -> Float.intBitsToFloat(buffer.getShort() << 16);
    };
  }

  private static float fromHalf(short bits) {
    int exponent = (bits >> 10) & 31;
    int fraction = bits & 1023;
    float size =
        switch (exponent) {
          case 0 -> fraction * 0x1p-24f;
          case 31 -> fraction == 0 ? Float.POSITIVE_INFINITY : Float.NaN;
          default -> Float.intBitsToFloat((exponent + 112) << 23 | fraction << 13);
        };
    return bits < 0 ? -size : size;
  }

  /** The values as little-endian float32. */
  public static byte[] toBytes(float[] values) {
    ByteBuffer buffer = ByteBuffer.allocate(4 * values.length).order(ByteOrder.LITTLE_ENDIAN);
    buffer.asFloatBuffer().put(values);
    return buffer.array();
  }
}
