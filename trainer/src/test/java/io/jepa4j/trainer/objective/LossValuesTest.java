package io.jepa4j.trainer.objective;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.loop.Objective;
import io.jepa4j.trainer.recipe.PredictorSettings;
import io.jepa4j.trainer.recipe.VicRegSettings;
import io.jepa4j.trainer.torch.Torch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The expected values are worked out by hand from the definitions. */
class LossValuesTest {
  @ParameterizedTest
  @CsvSource({"L1, 1.625", "L2, 4.5625", "SMOOTH_L1, 1.28125", "AUTO, 1.28125", "COSINE, 0.6"})
  void distancesAreMeansOverAllValues(PredictorSettings.Distance kind, double expected) {
    try (Torch torch = new Torch(Device.CPU)) {
      // The errors are 3, 0, 0.5 and -3, and the cosines of the two rows 0.8 and 0.
      NDArray predicted = torch.upload(Tensor.of(new float[] {3, 4, 0.5f, 0}, 2, 2));
      NDArray target = torch.upload(Tensor.of(new float[] {0, 4, 0, 3}, 2, 2));

      assertThat(torch.number(torch.math().distance(kind, predicted, target)))
          .isCloseTo(expected, within(1e-6));
    }
  }

  @Test
  void vicRegWeighsItsThreeTerms() {
    try (Torch torch = new Torch(Device.CPU)) {
      // Two views of two inputs. The variances are 2 and 8 in one view, and 0 in the other.
      NDArray views = torch.upload(Tensor.of(new float[] {1, 2, -1, -2, 0, 0, 0, 0}, 2, 2, 2));
      Objective.Loss loss = VicReg.loss(torch, views, new VicRegSettings(2, 3, 5, 0));

      double invariance = (1 + 4 + 1 + 4) / 4.0;
      double variance = (1 - Math.sqrt(1e-4)) / 2;
      double covariance = (4 * 4 + 4 * 4) / 2.0;
      assertThat(loss.terms().values().stream().mapToDouble(torch::number).toArray())
          .containsExactly(new double[] {covariance, invariance, variance}, within(1e-5));
      assertThat(torch.number(loss.total()))
          .isCloseTo(2 * invariance + 3 * variance + 5 * covariance, within(1e-4));
    }
  }
}
