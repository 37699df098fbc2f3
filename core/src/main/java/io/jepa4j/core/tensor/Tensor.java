package io.jepa4j.core.tensor;

import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A row-major array of floats with a shape. The arrays are shared, not copied: do not modify them.
 */
public record Tensor(int[] shape, float[] data) {
  public Tensor {
    if (count(shape) != data.length) {
      throw new IllegalArgumentException(data.length + " values for " + Arrays.toString(shape));
    }
  }

  public static Tensor of(float[] data, int... shape) {
    return new Tensor(shape, data);
  }

  public static Tensor zeros(int... shape) {
    return new Tensor(shape, new float[Math.toIntExact(count(shape))]);
  }

  /** Token numbers as a vector. Floats hold them exactly, and interpreters convert as they need. */
  public static Tensor indices(int... indices) {
    Tensor tensor = zeros(indices.length);
    for (int i = 0; i < indices.length; i++) {
      tensor.data[i] = indices[i];
    }
    return tensor;
  }

  /** The number of elements in a shape. */
  public static long count(int... shape) {
    long count = 1;
    for (int size : shape) {
      count = Math.multiplyExact(count, size);
    }
    return count;
  }

  /** Joins tensors of one shape along a new first axis. */
  public static Tensor stack(List<Tensor> rows) {
    Tensor first = rows.get(0);
    Tensor all = zeros(prepend(rows.size(), first.shape));
    for (int i = 0; i < rows.size(); i++) {
      System.arraycopy(rows.get(i).data, 0, all.data, i * first.data.length, first.data.length);
    }
    return all;
  }

  /**
   * Stacks tensors of which some are shorter along their first axis that is not 1. Their ends are
   * filled with -1.
   */
  public static Tensor stackPadded(List<Tensor> rows) {
    Tensor longest = Collections.max(rows, Comparator.comparingInt(row -> row.data.length));
    int length = longest.data.length;
    Tensor all = zeros(prepend(rows.size(), longest.shape));
    for (int i = 0; i < rows.size(); i++) {
      float[] own = rows.get(i).data;
      System.arraycopy(own, 0, all.data, i * length, own.length);
      Arrays.fill(all.data, i * length + own.length, (i + 1) * length, -1);
    }
    return all;
  }

  /** A copy of the first entries of the first axis. */
  public Tensor first(int count) {
    return new Tensor(
        prepend(count, Arrays.copyOfRange(shape, 1, shape.length)),
        Arrays.copyOf(data, data.length / shape[0] * count));
  }

  /** A shape with one more axis in front. */
  public static int[] prepend(int size, int[] shape) {
    return IntStream.concat(IntStream.of(size), Arrays.stream(shape)).toArray();
  }

  /** The size of an axis; negative axes count from the last. */
  public int size(int axis) {
    return shape[axis < 0 ? shape.length + axis : axis];
  }

  /** A copy of one entry of the first axis. */
  public Tensor row(int index) {
    int length = data.length / shape[0];
    return new Tensor(
        Arrays.copyOfRange(shape, 1, shape.length),
        Arrays.copyOfRange(data, index * length, (index + 1) * length));
  }

  /** The vectors along the last axis, copied. */
  public float[][] vectors() {
    int width = size(-1);
    float[][] vectors = new float[data.length / width][];
    Arrays.setAll(vectors, i -> Arrays.copyOfRange(data, i * width, (i + 1) * width));
    return vectors;
  }

  public Tensor reshape(int... sizes) {
    return new Tensor(sizes, data);
  }

  /** [a, b, ...] as [a · b, ...]. */
  public Tensor mergeFirstAxes() {
    return reshape(prepend(shape[0] * shape[1], Arrays.copyOfRange(shape, 2, shape.length)));
  }

  public boolean finite() {
    for (float value : data) {
      if (!Float.isFinite(value)) {
        return false;
      }
    }
    return true;
  }
}
