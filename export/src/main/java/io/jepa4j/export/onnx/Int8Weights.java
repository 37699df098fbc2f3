package io.jepa4j.export.onnx;

/**
 * A layer's weights in signed bytes, as [inputs, outputs], with a scale for each output.
 *
 * <p>An x86 processor without VNNI adds the products of neighbouring inputs in 16 bits, which
 * saturate. No two neighbours here add up to more than 128, so 255 times their sum still fits. That
 * costs about half a bit, and the fastest kernel is then exact on every processor.
 */
record Int8Weights(byte[] levels, float[] scales) {
  private static final int LEVELS = 127;

  /** Rounds [outputs, inputs] for inputs that will have been multiplied by {@code smoothing}. */
  static Int8Weights of(float[] weight, float[] smoothing) {
    int inputs = smoothing.length;
    float[] scales = new float[weight.length / inputs];
    byte[] levels = new byte[weight.length];
    float[] row = new float[inputs];
    for (int output = 0; output < scales.length; output++) {
      float peak = 1e-20f;
      for (int input = 0; input < inputs; input++) {
        row[input] = weight[output * inputs + input] / smoothing[input];
        peak = Math.max(peak, Math.abs(row[input]));
        if (input % 2 == 1) {
          peak = Math.max(peak, Math.abs(row[input - 1] + row[input]));
        }
      }
      scales[output] = peak / LEVELS;
      for (int input = 0; input < inputs; input++) {
        levels[input * scales.length + output] = (byte) Math.round(row[input] / scales[output]);
      }
    }
    return new Int8Weights(levels, scales);
  }

  /** The weight that the bytes stand for, on a smoothed input. */
  float at(int output, int input) {
    return levels[input * scales.length + output] * scales[output];
  }
}
