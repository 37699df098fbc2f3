package io.jepa4j.trainer.torch;

import static java.util.Objects.requireNonNull;

import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.export.freeze.Source;
import io.jepa4j.export.onnx.Program;
import java.util.HashMap;
import java.util.Map;

/** The trainer's own forward pass, as what an export must agree with. */
public record TorchSource(Torch torch, Parameters parameters) implements Source {
  @Override
  public Map<String, Tensor> run(Program program, Weights weights, Map<String, Tensor> inputs) {
    try (Torch.Scope unused = torch.scope()) {
      Variables variables = new Variables(torch);
      variables.addFrozen(parameters, weights);
      Map<String, Tensor> outputs = new HashMap<>();
      program
          .body()
          .apply(
              TorchOps.exact(torch, variables),
              name -> torch.upload(requireNonNull(inputs.get(name))))
          .forEach((name, output) -> outputs.put(name, torch.download(output)));
      return outputs;
    }
  }
}
