package io.jepa4j.export.reference;

import io.jepa4j.core.tensor.Strides;
import io.jepa4j.core.tensor.Tensor;
import java.util.stream.IntStream;

/** The matrix product, arranged so that the JIT vectorises its inner loop. */
final class Matrices {
  private static final int BLOCK = 8;

  private Matrices() {}

  /** [rows, inner] times [inner, columns]. */
  static Tensor product(Tensor left, Tensor right) {
    int rows = left.size(0);
    int inner = left.size(1);
    int columns = right.size(1);
    float[][] lines = right.vectors();
    Tensor result = Tensor.zeros(rows, columns);
    IntStream.range(0, (rows + BLOCK - 1) / BLOCK)
        .parallel()
        .forEach(
            block -> {
              int first = block * BLOCK;
              float[][] sums = new float[Math.min(BLOCK, rows - first)][columns];
              for (int k = 0; k < inner; k += 4) {
                for (int row = 0; row < sums.length; row++) {
                  accumulate(sums[row], left.data(), (first + row) * inner + k, lines, k);
                }
              }
              for (int row = 0; row < sums.length; row++) {
                System.arraycopy(sums[row], 0, result.data(), (first + row) * columns, columns);
              }
            });
    return result;
  }

  static Tensor transpose(Tensor x) {
    return Strides.view(x, new int[] {x.size(1), x.size(0)}, new int[] {1, x.size(1)}, 0);
  }

  /** Adds up to four lines from {@code k} on, each times its factor. */
  private static void accumulate(float[] sum, float[] factors, int at, float[][] lines, int k) {
    int last = Math.min(3, lines.length - 1 - k);
    float[] a = lines[k];
    float[] b = lines[k + Math.min(1, last)];
    float[] c = lines[k + Math.min(2, last)];
    float[] d = lines[k + last];
    float timesA = factors[at];
    float timesB = last < 1 ? 0 : factors[at + 1];
    float timesC = last < 2 ? 0 : factors[at + 2];
    float timesD = last < 3 ? 0 : factors[at + 3];
    for (int i = 0; i < sum.length; i++) {
      sum[i] += (timesA * a[i] + timesB * b[i]) + (timesC * c[i] + timesD * d[i]);
    }
  }
}
