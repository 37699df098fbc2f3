package io.jepa4j.export.onnx;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;

class Int8WeightsTest {
  @Test
  void noTwoNeighboursCanSaturateSixteenBitsAndLittlePrecisionIsLost() {
    int inputs = 255;
    int outputs = 64;
    Random random = new Random(0);
    float[] weight = new float[outputs * inputs];
    for (int i = 0; i < weight.length; i++) {
      weight[i] = i < inputs ? -1 : (float) random.nextGaussian();
    }
    float[] smoothing = new float[inputs];
    Arrays.fill(smoothing, 2);

    Int8Weights rounded = Int8Weights.of(weight, smoothing);

    for (int output = 0; output < outputs; output++) {
      for (int input = 0; input + 1 < inputs; input += 2) {
        int pair =
            rounded.levels()[input * outputs + output]
                + rounded.levels()[(input + 1) * outputs + output];
        assertThat(255 * pair).isBetween((int) Short.MIN_VALUE, (int) Short.MAX_VALUE);
        assertThat(2 * rounded.at(output, input))
            .isCloseTo(weight[output * inputs + input], within(0.03f));
      }
    }
  }
}
