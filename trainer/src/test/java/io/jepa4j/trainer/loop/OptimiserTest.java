package io.jepa4j.trainer.loop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.layer.Parameter;
import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.trainer.config.Recipes;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.Variables;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class OptimiserTest {
  @Test
  void adamWStepsAgainstTheGradientAndDecaysWeightsAlone() {
    Parameters parameters = new Parameters();
    Parameter weight = parameters.weight("weight", 0, 1, 2);
    Parameter bias = parameters.offset("bias", 0, 2);
    Parameter idle = parameters.weight("idle", 0, 1, 2);
    Weights after = steps(1, parameters, "adamw", Tensor.of(new float[] {3, -5}, 2), weight, bias);
    // The first step of Adam has the size of the learning rate, whatever the gradient's.
    assertThat(after.read(weight.name()).data())
        .containsExactly(new float[] {0.95f - 0.1f, 0.95f + 0.1f}, within(1e-5f));
    assertThat(after.read(bias.name()).data())
        .containsExactly(new float[] {0.9f, 1.1f}, within(1e-5f));
    assertThat(after.read(idle.name()).data()).containsOnly(1f);
  }

  @Test
  void muonEvensOutTheDirectionsOfAMatrix() {
    Parameters parameters = new Parameters();
    Parameter matrix = parameters.weight("matrix", 0, 32, 32);
    Tensor gradient = Tensor.zeros(32, 32);
    gradient.data()[0] = 20;
    gradient.data()[33] = 1;
    float[] after = steps(1, parameters, "muon", gradient, matrix).read(matrix.name()).data();
    assertThat((0.95 - after[0]) / (0.95 - after[33])).isBetween(0.5, 2.0);
    assertThat(after[0]).isLessThan(0.9f);
    assertThat(after[1]).isCloseTo(0.95f, within(1e-6f));
  }

  @ParameterizedTest
  @ValueSource(strings = {"adamw", "adam", "sgd", "lamb"})
  void threeStepsMatchThePublishedRule(String name) {
    Parameters parameters = new Parameters();
    Parameter weight = parameters.weight("weight", 0, 1, 2);
    float[] gradient = {0.3f, -2};

    double[] expected = {1, 1};
    double[] mean = new double[2];
    double[] square = new double[2];
    for (int step = 1; step <= 3; step++) {
      double[] update = new double[2];
      for (int i = 0; i < 2; i++) {
        double decay = 0.5 * expected[i];
        boolean coupled = name.equals("adam") || name.equals("sgd");
        double slope = gradient[i] + (coupled ? decay : 0);
        mean[i] = 0.9 * mean[i] + (name.equals("sgd") ? 1 : 0.1) * slope;
        square[i] = 0.999 * square[i] + 0.001 * slope * slope;
        double adam =
            mean[i]
                / (1 - Math.pow(0.9, step))
                / Math.sqrt(square[i] / (1 - Math.pow(0.999, step)));
        update[i] = name.equals("sgd") ? mean[i] : adam + (coupled ? 0 : decay);
      }
      double trust =
          name.equals("lamb")
              ? Math.hypot(expected[0], expected[1]) / Math.hypot(update[0], update[1])
              : 1;
      Arrays.setAll(expected, i -> expected[i] - 0.1 * trust * update[i]);
    }

    assertThat(
            steps(3, parameters, name, Tensor.of(gradient, 2), weight).read(weight.name()).data())
        .containsExactly(new float[] {(float) expected[0], (float) expected[1]}, within(2e-5f));
  }

  /**
   * Steps from all ones, at a rate of 0.1 and a decay of 0.5, with this gradient for each of {@code
   * used}.
   */
  private static Weights steps(
      int count, Parameters parameters, String name, Tensor gradient, Parameter... used) {
    try (Torch torch = new Torch(Device.CPU)) {
      Variables variables = new Variables(torch);
      variables.addLearned(
          parameters,
          parameters.valued(p -> new Parameter("", p.shape(), p.role(), 1, 0).initial(0)));
      Optimiser optimiser =
          new Optimiser(
              torch,
              variables,
              Recipes.load("defaults", List.of("optimiser.name=" + name)).optimiser(),
              false);
      for (int step = 0; step < count; step++) {
        NDArray loss =
            torch.withGradients(
                () ->
                    torch
                        .script("torch.stack([(p * $gradient).sum() for p in $used]).sum()")
                        .with("used", Arrays.stream(used).map(variables::get).toList())
                        .with("gradient", torch.upload(gradient))
                        .run());
        optimiser.step(Gradients.of(torch, variables, loss, 1), 0.1, 0.5);
      }
      Map<String, Tensor> values = new HashMap<>();
      parameters.list().forEach(p -> values.put(p.name(), torch.download(variables.get(p))));
      return Weights.of(values);
    }
  }
}
