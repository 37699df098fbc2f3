package io.jepa4j.trainer.objective;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.device.Device;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.torch.Torch;
import org.junit.jupiter.api.Test;

class SigRegTest {
  @Test
  void matchesTheValuesWorkedOutFromItsDefinition() {
    try (Torch torch = new Torch(Device.CPU)) {
      NDArray direction = torch.upload(Tensor.of(new float[] {3}, 1, 1));
      NDArray four = torch.upload(Tensor.of(new float[] {-1, 0, 0.5f, 2}, 1, 4, 1));
      assertThat(torch.number(SigReg.loss(torch, four, direction)))
          .isCloseTo(0.214214, within(1e-5));
      assertThat(torch.number(SigReg.loss(torch, torch.upload(Tensor.zeros(2, 10, 1)), direction)))
          .isCloseTo(4.02048, within(1e-4));
    }
  }
}
