package io.jepa4j.core.layer;

import java.util.List;

/** The two-layer perceptron of a transformer block, optionally gated as in SwiGLU. */
public final class Mlp {
  private final Linear expand;
  private final Linear contract;
  private final Activation activation;
  private final boolean gated;

  public Mlp(Parameters parameters, Transformer.Spec spec, double outputDeviation) {
    this.gated = spec.gated();
    this.activation = spec.activation();
    int hidden = spec.mlpWidth();
    this.expand = Linear.create(parameters.child("fc1"), spec.width(), gated ? 2 * hidden : hidden);
    this.contract = Linear.create(parameters.child("fc2"), hidden, spec.width(), outputDeviation);
  }

  public <T> T apply(Ops<T> ops, T x) {
    T hidden = ops.linear(x, expand);
    if (!gated) {
      return ops.linear(ops.activate(hidden, activation), contract);
    }
    List<T> halves = ops.split(hidden, 2, contract.inputs(), contract.inputs());
    return ops.linear(
        ops.multiply(ops.activate(halves.get(0), activation), halves.get(1)), contract);
  }
}
