package io.jepa4j.trainer.fit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.testing.TinyModels;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.TorchOps;
import io.jepa4j.trainer.torch.Variables;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ClassifierTest {
  @ParameterizedTest
  @ValueSource(doubles = {0, 2})
  void theLossIsCrossEntropyPlusDiceOverTheInputsWithAKnownClass(double diceWeight) {
    Network network = TinyModels.TABLE.checkpoint().network();
    Classifier classifier =
        new Classifier(network.encoder(), network.heads().get("linear"), List.of(), diceWeight);
    try (Torch torch = new Torch(Device.CPU)) {
      // The probabilities are (3/4, 1/4) and (1/2, 1/2). The third input has no class.
      NDArray logits =
          torch.upload(Tensor.of(new float[] {(float) Math.log(3), 0, 0, 0, 9, 0}, 3, 2));
      Map<String, Tensor> batch = Map.of(FeatureCache.TARGET, Tensor.indices(0, 1, -1));

      double entropy = -(Math.log(0.75) + Math.log(0.5)) / 2;
      double dice = (2 * 0.75 / (1.25 + 1) + 2 * 0.5 / (0.75 + 1)) / 2;
      assertThat(
              torch.number(
                  classifier.loss(TorchOps.exact(torch, new Variables(torch)), logits, batch)))
          .isCloseTo(entropy + diceWeight * (1 - dice), within(1e-5));
    }
  }
}
