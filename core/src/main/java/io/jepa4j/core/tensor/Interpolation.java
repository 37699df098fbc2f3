package io.jepa4j.core.tensor;

import java.util.function.DoubleUnaryOperator;

/**
 * Resizing along one axis as a [to, from] matrix, by the rules of PyTorch's {@code interpolate}.
 */
public final class Interpolation {
  private Interpolation() {}

  public static Tensor linear(int from, int to) {
    return matrix(from, to, 1, distance -> 1 - distance);
  }

  public static Tensor cubic(int from, int to) {
    double a = -0.75;
    return matrix(
        from,
        to,
        2,
        d -> d <= 1 ? ((a + 2) * d - (a + 3)) * d * d + 1 : a * (((d - 5) * d + 8) * d - 4));
  }

  private static Tensor matrix(int from, int to, int radius, DoubleUnaryOperator kernel) {
    Tensor matrix = Tensor.zeros(to, from);
    for (int row = 0; row < to; row++) {
      double centre = (row + 0.5) * from / to - 0.5;
      int first = (int) Math.floor(centre) - radius + 1;
      for (int tap = first; tap < first + 2 * radius; tap++) {
        int clamped = Math.max(0, Math.min(from - 1, tap));
        matrix.data()[row * from + clamped] += (float) kernel.applyAsDouble(Math.abs(tap - centre));
      }
    }
    return matrix;
  }
}
