package io.jepa4j.trainer.loop;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.layer.Linear;
import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.tensor.Safetensors;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.trainer.config.Recipes;
import io.jepa4j.trainer.objective.Formulas;
import io.jepa4j.trainer.recipe.OptimiserSettings;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.TorchOps;
import io.jepa4j.trainer.torch.Variables;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/**
 * Writes what {@code conformance/tests/test_formulas.py} holds against PyTorch: losses with their
 * gradients, and the steps of each optimiser.
 */
public final class SmallProblem {
  private static final int STEPS = 5;

  private SmallProblem() {}

  public static void main(String[] args) throws IOException {
    Weights given = Safetensors.open(Path.of(args[0]));
    Map<String, Tensor> results = new TreeMap<>();
    try (Torch torch = new Torch(Device.CPU)) {
      for (OptimiserSettings.OptimiserName name : OptimiserSettings.OptimiserName.values()) {
        optimise(torch, name.name().toLowerCase(Locale.ROOT), given, results);
      }
      Formulas.all(
              torch, torch.upload(given.read("directions")), torch.upload(given.read("target")))
          .forEach(
              (name, formula) -> {
                NDArray input = torch.upload(given.read("projections"));
                input.setRequiresGradient(true);
                NDArray loss = torch.withGradients(() -> formula.apply(input));
                results.put(name + ".value", torch.download(loss));
                results.put(
                    name + ".gradient",
                    torch.download(torch.tape().gradients(loss, 1, Map.of("", input)).get("")));
              });
    }
    Safetensors.write(Path.of(args[1]), Weights.of(results), Map.of());
  }

  private static void optimise(
      Torch torch, String name, Weights given, Map<String, Tensor> results) {
    Parameters parameters = new Parameters();
    Linear layer =
        Linear.create(parameters, given.read("weight").size(1), given.read("weight").size(0));
    Variables variables = new Variables(torch);
    variables.addLearned(parameters, given);
    Optimiser optimiser =
        new Optimiser(
            torch,
            variables,
            Recipes.load("defaults", List.of("optimiser.name=" + name)).optimiser(),
            false);
    NDArray inputs = torch.upload(given.read("projections"));
    for (int step = 0; step < STEPS; step++) {
      NDArray loss =
          torch.withGradients(
              () ->
                  torch
                      .script("$x.sin().square().mean()")
                      .with("x", TorchOps.exact(torch, variables).linear(inputs, layer))
                      .run());
      optimiser.step(Gradients.of(torch, variables, loss, 1), 0.05, 0.1);
    }
    parameters
        .list()
        .forEach(
            parameter ->
                results.put(
                    name + "." + parameter.name(), torch.download(variables.get(parameter))));
  }
}
