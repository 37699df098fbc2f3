package io.jepa4j.core.tensor;

import java.util.Arrays;
import java.util.function.DoubleBinaryOperator;

/** Walks tensors as views, which is all that broadcasting, permuting and slicing are. */
public final class Strides {
  private Strides() {}

  /** The row-major strides of a shape. */
  public static int[] of(int[] shape) {
    int[] strides = new int[shape.length];
    for (int axis = shape.length - 1, stride = 1; axis >= 0; stride *= shape[axis--]) {
      strides[axis] = stride;
    }
    return strides;
  }

  /** Copies out the view that starts at {@code offset}. */
  public static Tensor view(Tensor x, int[] shape, int[] strides, int offset) {
    Tensor result = Tensor.zeros(shape);
    int[] index = new int[shape.length];
    for (int i = 0, at = offset; i < result.data().length; i++) {
      result.data()[i] = x.data()[at];
      for (int axis = shape.length - 1; axis >= 0; axis--) {
        at += strides[axis];
        if (++index[axis] < shape[axis]) {
          break;
        }
        at -= strides[axis] * shape[axis];
        index[axis] = 0;
      }
    }
    return result;
  }

  public static Tensor slice(Tensor x, int axis, int from, int length) {
    int[] shape = x.shape().clone();
    shape[axis] = length;
    int[] strides = of(x.shape());
    return view(x, shape, strides, from * strides[axis]);
  }

  /** Repeats the axes of size 1, and adds missing ones in front. */
  public static Tensor broadcast(Tensor x, int[] shape) {
    if (Arrays.equals(x.shape(), shape)) {
      return x;
    }
    int[] own = of(x.shape());
    int[] strides = new int[shape.length];
    for (int back = 1; back <= own.length; back++) {
      strides[shape.length - back] = x.size(-back) == 1 ? 0 : own[own.length - back];
    }
    return view(x, shape, strides, 0);
  }

  public static Tensor combine(Tensor a, Tensor b, DoubleBinaryOperator operator) {
    int[] shape = new int[Math.max(a.shape().length, b.shape().length)];
    for (int back = 1; back <= shape.length; back++) {
      shape[shape.length - back] =
          Math.max(
              back <= a.shape().length ? a.size(-back) : 1,
              back <= b.shape().length ? b.size(-back) : 1);
    }
    float[] left = broadcast(a, shape).data();
    float[] right = broadcast(b, shape).data();
    Tensor result = Tensor.zeros(shape);
    for (int i = 0; i < left.length; i++) {
      result.data()[i] = (float) operator.applyAsDouble(left[i], right[i]);
    }
    return result;
  }
}
