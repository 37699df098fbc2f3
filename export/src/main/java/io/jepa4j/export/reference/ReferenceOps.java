package io.jepa4j.export.reference;

import io.jepa4j.core.layer.Activation;
import io.jepa4j.core.layer.Convolution;
import io.jepa4j.core.layer.LayerNorm;
import io.jepa4j.core.layer.Linear;
import io.jepa4j.core.layer.Ops;
import io.jepa4j.core.layer.Parameter;
import io.jepa4j.core.tensor.Interpolation;
import io.jepa4j.core.tensor.Strides;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Vectors;
import io.jepa4j.core.tensor.Weights;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Interprets a network in plain Java. Weights are read as they are needed and not kept. */
public final class ReferenceOps implements Ops<Tensor> {
  private final Weights weights;

  public ReferenceOps(Weights weights) {
    this.weights = weights;
  }

  @Override
  public Tensor parameter(Parameter parameter) {
    return weights.read(parameter.name());
  }

  @Override
  public Tensor constant(Tensor value) {
    return value;
  }

  @Override
  public Tensor linear(Tensor x, Linear layer) {
    Tensor columns =
        Matrices.transpose(x.reshape(x.data().length / layer.inputs(), layer.inputs()));
    Tensor rows = Matrices.transpose(Matrices.product(parameter(layer.weight()), columns));
    int[] shape = x.shape().clone();
    shape[shape.length - 1] = layer.outputs();
    return add(rows.reshape(shape), parameter(layer.bias()));
  }

  @Override
  public Tensor layerNorm(Tensor x, LayerNorm layer) {
    return add(
        multiply(standardize(x, layer.epsilon()), parameter(layer.scale())),
        parameter(layer.shift()));
  }

  @Override
  public Tensor standardize(Tensor x, double epsilon) {
    return perVector(
        x,
        vector -> {
          double mean =
              IntStream.range(0, vector.length).mapToDouble(i -> vector[i]).sum() / vector.length;
          double variance = Vectors.dot(vector, vector) / vector.length - mean * mean;
          double scale = 1 / Math.sqrt(Math.max(variance, 0) + epsilon);
          for (int i = 0; i < vector.length; i++) {
            vector[i] = (float) ((vector[i] - mean) * scale);
          }
        });
  }

  @Override
  public Tensor convolution(Tensor x, Convolution layer) {
    Convolution.Folded folded = layer.fold(weights);
    int outputs = folded.weight().size(0);
    Tensor kernel = folded.weight().reshape(outputs, folded.weight().data().length / outputs);
    int height = (x.size(2) - 1) / layer.stride() + 1;
    int width = (x.size(3) - 1) / layer.stride() + 1;
    Tensor product =
        perItem(
            x,
            item ->
                Matrices.product(kernel, windows(x.row(item), layer, height, width))
                    .reshape(outputs, height, width));
    return add(product, folded.bias().reshape(outputs, 1, 1));
  }

  @Override
  public Tensor attention(
      Tensor query, Tensor key, Tensor value, int heads, @Nullable Tensor present, boolean causal) {
    int headWidth = query.size(2) / heads;
    int keys = key.size(1);
    Tensor scale = Tensor.of(new float[] {(float) (1 / Math.sqrt(headWidth))}, 1);
    Tensor q = byHead(multiply(query, scale), heads);
    Tensor k = byHead(key, heads);
    Tensor v = byHead(value, heads);
    Tensor mixed =
        perItem(
            q,
            head -> {
              Tensor scores = Matrices.product(q.row(head), Matrices.transpose(k.row(head)));
              for (int i = 0; (causal || present != null) && i < scores.data().length; i++) {
                if ((causal && i % keys > i / keys + keys - query.size(1))
                    || (present != null && present.data()[head / heads * keys + i % keys] == 0)) {
                  scores.data()[i] = Float.NEGATIVE_INFINITY;
                }
              }
              return Matrices.product(perVector(scores, Vectors::softmax), v.row(head));
            });
    return permute(mixed.reshape(query.size(0), heads, query.size(1), headWidth), 0, 2, 1, 3)
        .reshape(query.shape());
  }

  @Override
  public Tensor lookup(Tensor table, Tensor numbers) {
    float[] all = numbers.data();
    return perItem(numbers.reshape(all.length), i -> table.row(Math.max(0, (int) all[i])))
        .reshape(
            IntStream.concat(Arrays.stream(numbers.shape()), IntStream.of(table.size(1)))
                .toArray());
  }

  @Override
  public Tensor present(Tensor x) {
    return Strides.combine(x, x, (v, unused) -> v < 0 ? 0 : 1);
  }

  @Override
  public Tensor mean(Tensor x, @Nullable Tensor present) {
    Tensor weights =
        reshape(present == null ? present(Tensor.zeros(x.size(0), x.size(1))) : present, -1, 1);
    return Strides.combine(
        sum(multiply(x, weights), 1), sum(weights, 1), (total, count) -> total / count);
  }

  @Override
  public Tensor leading(Tensor x, Tensor lengthLike) {
    return Strides.slice(x, 1, 0, Math.min(x.size(1), lengthLike.size(1)));
  }

  @Override
  public Tensor activate(Tensor x, Activation activation) {
    DoubleUnaryOperator function =
        switch (activation) {
          case GELU -> v -> v * (1 + erf(v / Math.sqrt(2))) / 2;
          case GELU_TANH ->
              v -> v * (1 + Math.tanh(Math.sqrt(2 / Math.PI) * (v + 0.044715 * v * v * v))) / 2;
          case RELU -> v -> Math.max(0, v);
          case SILU -> v -> v / (1 + Math.exp(-v));
        };
    return Strides.combine(x, x, (v, unused) -> function.applyAsDouble(v));
  }

  @Override
  public Tensor add(Tensor a, Tensor b) {
    return Strides.combine(a, b, Double::sum);
  }

  @Override
  public Tensor multiply(Tensor a, Tensor b) {
    return Strides.combine(a, b, (left, right) -> left * right);
  }

  @Override
  public Tensor mix(Tensor matrix, Tensor x) {
    Tensor all = x.reshape(x.data().length / (x.size(-2) * x.size(-1)), x.size(-2), x.size(-1));
    int[] shape = x.shape().clone();
    shape[shape.length - 2] = matrix.size(0);
    return perItem(all, item -> Matrices.product(matrix, all.row(item))).reshape(shape);
  }

  @Override
  public Tensor resize(Tensor x, int height, int width) {
    Tensor taller = permute(mix(Interpolation.linear(x.size(2), height), x), 0, 1, 3, 2);
    return permute(mix(Interpolation.linear(x.size(3), width), taller), 0, 1, 3, 2);
  }

  @Override
  public Tensor reshape(Tensor x, int... sizes) {
    int[] shape = Tensor.prepend(x.size(0), sizes);
    int free = (int) (x.data().length / Math.abs(Tensor.count(shape)));
    return x.reshape(Arrays.stream(shape).map(size -> size < 0 ? free : size).toArray());
  }

  @Override
  public Tensor rebatch(Tensor x, int... sizes) {
    return x.reshape(Tensor.prepend((int) (x.data().length / Tensor.count(sizes)), sizes));
  }

  @Override
  public Tensor permute(Tensor x, int... axes) {
    int[] strides = Strides.of(x.shape());
    return Strides.view(
        x,
        Arrays.stream(axes).map(x::size).toArray(),
        Arrays.stream(axes).map(axis -> strides[axis]).toArray(),
        0);
  }

  @Override
  public List<Tensor> split(Tensor x, int axis, int... sizes) {
    List<Tensor> pieces = new ArrayList<>();
    int from = 0;
    for (int size : sizes) {
      pieces.add(Strides.slice(x, axis, from, size));
      from += size;
    }
    return pieces;
  }

  @Override
  public Tensor tail(Tensor x, Tensor lengthLike) {
    return Strides.slice(x, 1, x.size(1) - lengthLike.size(1), lengthLike.size(1));
  }

  @Override
  public Tensor dropFirst(Tensor x) {
    return Strides.slice(x, 1, 1, x.size(1) - 1);
  }

  @Override
  public Tensor concat(int axis, Tensor a, Tensor b) {
    int[] shape = a.shape().clone();
    shape[axis] += b.size(axis);
    Tensor result = Tensor.zeros(shape);
    int inner = Strides.of(shape)[axis];
    int left = a.size(axis) * inner;
    int right = b.size(axis) * inner;
    for (int i = 0; i < a.data().length / left; i++) {
      System.arraycopy(a.data(), i * left, result.data(), i * (left + right), left);
      System.arraycopy(b.data(), i * right, result.data(), i * (left + right) + left, right);
    }
    return result;
  }

  @Override
  public Tensor sum(Tensor x, int axis) {
    Tensor sum =
        IntStream.range(0, x.size(axis))
            .mapToObj(i -> Strides.slice(x, axis, i, 1))
            .reduce(this::add)
            .orElseThrow();
    return sum.reshape(
        IntStream.range(0, x.shape().length).filter(i -> i != axis).map(x::size).toArray());
  }

  @Override
  public Tensor gather(Tensor x, Tensor indices) {
    Tensor all = repeat(x, indices);
    return perItem(
        indices,
        item -> {
          Tensor tokens = all.row(item);
          Tensor picked = indices.row(item);
          return perItem(picked, i -> tokens.row((int) picked.data()[i]));
        });
  }

  @Override
  public Tensor repeat(Tensor x, Tensor batchLike) {
    return Strides.broadcast(x, new int[] {batchLike.size(0), x.size(1), x.size(2)});
  }

  /** [batch, tokens, width] as [batch · heads, tokens, head width]. */
  private Tensor byHead(Tensor x, int heads) {
    Tensor separated = permute(reshape(x, x.size(1), heads, -1), 0, 2, 1, 3);
    return separated.reshape(x.size(0) * heads, x.size(1), x.size(2) / heads);
  }

  /** Each output pixel's neighbourhood as a column, which makes a convolution a matrix product. */
  private static Tensor windows(Tensor image, Convolution layer, int height, int width) {
    int pad = layer.padding();
    int kernel = 2 * pad + 1;
    int line = image.size(2) + 2 * pad;
    Tensor padded = Tensor.zeros(image.size(0), image.size(1) + 2 * pad, line);
    int plane = padded.size(1) * line;
    float[][] rows = image.vectors();
    for (int row = 0; row < rows.length; row++) {
      int to = row / image.size(1) * plane + (row % image.size(1) + pad) * line + pad;
      System.arraycopy(rows[row], 0, padded.data(), to, image.size(2));
    }
    int[] shape = {image.size(0), kernel, kernel, height, width};
    int[] strides = {plane, line, 1, layer.stride() * line, layer.stride()};
    return Strides.view(padded, shape, strides, 0)
        .reshape(image.size(0) * kernel * kernel, height * width);
  }

  private static Tensor perItem(Tensor batchLike, IntFunction<Tensor> function) {
    return Tensor.stack(IntStream.range(0, batchLike.size(0)).mapToObj(function).toList());
  }

  private static Tensor perVector(Tensor x, Consumer<float[]> inPlace) {
    float[][] vectors = x.vectors();
    Arrays.stream(vectors).parallel().forEach(inPlace);
    return Tensor.stack(
            Arrays.stream(vectors).map(vector -> Tensor.of(vector, vector.length)).toList())
        .reshape(x.shape());
  }

  /** Abramowitz and Stegun 7.1.26, good to 1.5e-7. */
  private static double erf(double x) {
    double t = 1 / (1 + 0.3275911 * Math.abs(x));
    double series =
        t
            * (0.254829592
                + t * (-0.284496736 + t * (1.421413741 + t * (-1.453152027 + t * 1.061405429))));
    return Math.copySign(1 - series * Math.exp(-x * x), x);
  }
}
