package io.jepa4j.trainer.torch;

import static java.util.Objects.requireNonNull;

import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.export.freeze.Exporter;
import io.jepa4j.export.freeze.Source;
import io.jepa4j.export.onnx.Program;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;

/** The trainer's own forward pass, as what an export must agree with. */
public record TorchSource(Torch torch, Parameters parameters) implements Source {
  /** Writes a model as a float32 bundle, whose graphs are checked against libtorch. */
  public static Bundle export(Torch torch, Checkpoint model, Path out) {
    return Exporter.of(new TorchSource(torch, model.network().parameters())).export(model, out);
  }

  @Override
  public Map<String, Tensor> run(Program program, Weights weights, Map<String, Tensor> inputs) {
    try (Torch.Scope unused = torch.scope()) {
      TorchOps ops = TorchOps.frozen(torch, parameters, weights);
      Map<String, Tensor> outputs = new HashMap<>();
      program
          .body()
          .apply(ops, name -> torch.upload(requireNonNull(inputs.get(name))))
          .forEach((name, output) -> outputs.put(name, torch.download(output)));
      return outputs;
    }
  }
}
