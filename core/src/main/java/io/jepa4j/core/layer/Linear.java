package io.jepa4j.core.layer;

/** An affine layer. Its weight is [outputs, inputs], as in PyTorch. */
public record Linear(Parameter weight, Parameter bias) {
  /** The standard deviation that transformers start their weights with. */
  public static final double DEVIATION = 0.02;

  public static Linear create(Parameters parameters, int inputs, int outputs) {
    return create(parameters, inputs, outputs, DEVIATION);
  }

  public static Linear create(Parameters parameters, int inputs, int outputs, double deviation) {
    return new Linear(
        parameters.weight("weight", deviation, outputs, inputs),
        parameters.offset("bias", 0, outputs));
  }

  public int inputs() {
    return weight.shape()[1];
  }

  public int outputs() {
    return weight.shape()[0];
  }
}
