package io.jepa4j.core.layer;

import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Weights;

/**
 * A square convolution, padded to keep the size at stride 1, followed by batch normalisation. Once
 * trained, the two are a single convolution: see {@link #fold}.
 */
public record Convolution(
    Parameter weight,
    Parameter scale,
    Parameter shift,
    Parameter mean,
    Parameter variance,
    int stride) {
  public static final double EPSILON = 1e-5;

  /** The weight and bias of the one convolution that equals a trained layer. */
  public record Folded(Tensor weight, Tensor bias) {}

  public static Convolution create(
      Parameters parameters, int inputs, int outputs, int kernel, int stride) {
    double deviation = 1 / (kernel * Math.sqrt(3.0 * inputs));
    return new Convolution(
        parameters.weight("weight", deviation, outputs, inputs, kernel, kernel),
        parameters.offset("norm.weight", 1, outputs),
        parameters.offset("norm.bias", 0, outputs),
        parameters.statistic("norm.mean", 0, outputs),
        parameters.statistic("norm.variance", 1, outputs),
        stride);
  }

  public int padding() {
    return weight.shape()[2] / 2;
  }

  public Folded fold(Weights weights) {
    float[] kernel = weights.read(weight.name()).data().clone();
    float[] scales = weights.read(scale.name()).data();
    float[] bias = weights.read(shift.name()).data().clone();
    float[] means = weights.read(mean.name()).data();
    float[] variances = weights.read(variance.name()).data();
    int perOutput = kernel.length / bias.length;
    for (int output = 0; output < bias.length; output++) {
      float factor = (float) (scales[output] / Math.sqrt(variances[output] + EPSILON));
      bias[output] -= factor * means[output];
      for (int i = output * perOutput; i < (output + 1) * perOutput; i++) {
        kernel[i] *= factor;
      }
    }
    return new Folded(new Tensor(weight.shape(), kernel), Tensor.of(bias, bias.length));
  }
}
