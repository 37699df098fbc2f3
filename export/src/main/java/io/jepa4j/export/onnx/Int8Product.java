package io.jepa4j.export.onnx;

import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Rounded rows times rounded weights, each known by its name in a graph. A product can be restated
 * with other constants, which ONNX Runtime works out as it loads; the graph drops the unused form.
 *
 * @param step the rows' common step
 * @param rowSteps [rows, 1], if each row has a step of its own as well
 */
record Int8Product(
    String bytes,
    String step,
    String zero,
    @Nullable String rowSteps,
    String levels,
    String scales,
    String bias,
    int outputs) {
  /** The product with each output multiplied by a constant, at no cost. */
  Int8Product times(Graph graph, String factors) {
    return new Int8Product(
        bytes,
        step,
        zero,
        rowSteps,
        levels,
        graph.apply("Mul", scales, factors),
        graph.apply("Mul", bias, factors),
        outputs);
  }

  /** Some of the outputs. Computing them apart saves copying them apart. */
  Int8Product part(Graph graph, int start, int count) {
    UnaryOperator<String> slice =
        all ->
            graph.apply(
                "Slice",
                all,
                graph.longs(start),
                graph.longs((long) start + count),
                graph.longs(-1));
    return new Int8Product(
        bytes,
        step,
        zero,
        rowSteps,
        slice.apply(levels),
        slice.apply(scales),
        slice.apply(bias),
        count);
  }

  /** [rows, outputs] in float32. */
  Value write(Graph graph) {
    String product =
        graph.apply(
            Graph.CONTRIB + ".MatMulIntegerToFloat",
            bytes,
            levels,
            step,
            scales,
            zero,
            graph.signedByte(0),
            rowSteps == null ? bias : "");
    String result =
        rowSteps == null
            ? product
            : graph.apply("Add", graph.apply("Mul", product, rowSteps), bias);
    return new Value(result, false, new Value.Product(this, result));
  }
}
