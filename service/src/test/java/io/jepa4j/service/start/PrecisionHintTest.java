package io.jepa4j.service.start;

import static org.assertj.core.api.Assertions.assertThat;

import io.jepa4j.core.bundle.Precision;
import io.jepa4j.core.device.Device;
import org.junit.jupiter.api.Test;

class PrecisionHintTest {
  private static final long LARGE = 90_000_000;

  @Test
  void eachDeviceIsPointedToItsOwnFastestPrecision() {
    assertThat(PrecisionHint.of("dino", Precision.FP32, LARGE, Device.CPU).orElseThrow())
        .startsWith("dino is in fp32")
        .endsWith("add --precision int8");
    assertThat(PrecisionHint.of("dino", Precision.INT8, LARGE, Device.cuda(0)).orElseThrow())
        .endsWith("--precision fp16");
  }

  @Test
  void nothingIsSaidWhereNothingIsToBeGained() {
    assertThat(PrecisionHint.of("dino", Precision.INT8, LARGE, Device.CPU)).isEmpty();
    assertThat(PrecisionHint.of("dino", Precision.FP16, LARGE, Device.cuda(0))).isEmpty();
    assertThat(PrecisionHint.of("starter", Precision.FP32, 4_000_000, Device.CPU)).isEmpty();
  }
}
