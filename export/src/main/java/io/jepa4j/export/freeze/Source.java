package io.jepa4j.export.freeze;

import java.util.Map;
import io.jepa4j.export.onnx.Program;
import io.jepa4j.export.reference.ReferenceOps;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Weights;
import static java.util.Objects.requireNonNull;

/** Computes what an exported graph ought to give. */
public interface Source {
  /** The network's definition, interpreted in plain Java. */
  Source DEFINITION =
      (program, weights, inputs) ->
          program.body().apply(new ReferenceOps(weights), name -> requireNonNull(inputs.get(name)));

  Map<String, Tensor> run(Program program, Weights weights, Map<String, Tensor> inputs);
}
