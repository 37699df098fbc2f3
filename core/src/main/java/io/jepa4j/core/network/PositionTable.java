package io.jepa4j.core.network;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.layer.Linear;
import io.jepa4j.core.layer.Ops;
import io.jepa4j.core.layer.Parameter;
import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.tensor.Interpolation;
import io.jepa4j.core.tensor.Tensor;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Positions as one row per token, added to it. Other input sizes interpolate the rows; a sequence
 * or a short clip takes the first ones.
 */
final class PositionTable implements Positions {
  private interface Rows {
    <T> T of(Ops<T> ops); // [1, tokens, width]
  }

  private final Rows rows;
  private final Grid trained;
  private final int width;
  private final List<Tensor> interpolations = new ArrayList<>();

  private PositionTable(Rows rows, Grid trained, Grid actual, int width) {
    if (trained.axes() != actual.axes()) {
      throw INVALID.because(
          "positions on a %s grid do not fit tokens on a %s grid.", trained, actual);
    }
    if (trained.axes() == 1 && actual.tokens() > trained.tokens()) {
      throw INVALID.because(
          "the model has positions for %d tokens, not %d. Give shorter inputs.",
          trained.tokens(), actual.tokens());
    }
    this.rows = rows;
    this.trained = trained;
    this.width = width;
    for (int axis = 0;
        axis < trained.axes() && trained.axes() > 1 && !trained.equals(actual);
        axis++) {
      int from = trained.size(axis);
      int to = actual.size(axis);
      // As the published models do: bicubic for images, trilinear for video.
      interpolations.add(
          trained.axes() == 2 ? Interpolation.cubic(from, to) : Interpolation.linear(from, to));
    }
  }

  static Positions stored(Parameters parameters, Grid trained, Grid actual, int width) {
    Parameter table = parameters.weight("positions", Linear.DEVIATION, 1, trained.tokens(), width);
    Rows rows =
        new Rows() {
          @Override
          public <T> T of(Ops<T> ops) {
            return ops.parameter(table);
          }
        };
    return new PositionTable(rows, trained, actual, width);
  }

  /** The axes share the width equally, last axis first, as in I-JEPA. */
  static Positions sinCos(Grid trained, Grid actual, int width) {
    Tensor table = Tensor.zeros(1, trained.tokens(), width);
    int frequencies = width / (2 * trained.axes());
    for (int token = 0; token < trained.tokens(); token++) {
      for (int part = 0; part < trained.axes(); part++) {
        int position = trained.coordinate(token, trained.axes() - 1 - part);
        int start = token * width + part * 2 * frequencies;
        for (int i = 0; i < frequencies; i++) {
          double angle = position * Math.pow(10_000, -i / (double) frequencies);
          table.data()[start + i] = (float) Math.sin(angle);
          table.data()[start + frequencies + i] = (float) Math.cos(angle);
        }
      }
    }
    Rows rows =
        new Rows() {
          @Override
          public <T> T of(Ops<T> ops) {
            return ops.constant(table);
          }
        };
    return new PositionTable(rows, trained, actual, width);
  }

  @Override
  public <T> T add(Ops<T> ops, T tokens, @Nullable T indices) {
    T table = rows.of(ops);
    for (int axis = 0; axis < interpolations.size(); axis++) {
      T lines = ops.reshape(table, -1, trained.size(axis), trained.stride(axis) * width);
      table = ops.reshape(ops.mix(interpolations.get(axis), lines), -1, width);
    }
    if (indices != null) {
      return ops.add(tokens, ops.gather(table, indices));
    }
    return ops.add(tokens, trained.axes() == 2 ? table : ops.leading(table, tokens));
  }
}
