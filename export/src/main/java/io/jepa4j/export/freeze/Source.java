package io.jepa4j.export.freeze;

import static java.util.Objects.requireNonNull;

import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.export.onnx.Program;
import io.jepa4j.export.reference.ReferenceOps;
import java.util.Map;

/** Computes what an exported graph ought to give. */
public interface Source {
  /** The network's definition, interpreted in plain Java. */
  Source DEFINITION =
      (program, weights, inputs) ->
          program.body().apply(new ReferenceOps(weights), name -> requireNonNull(inputs.get(name)));

  Map<String, Tensor> run(Program program, Weights weights, Map<String, Tensor> inputs);
}
