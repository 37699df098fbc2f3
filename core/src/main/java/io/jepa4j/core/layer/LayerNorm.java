package io.jepa4j.core.layer;

/** Normalisation of each token over its features. */
public record LayerNorm(Parameter scale, Parameter shift, double epsilon) {
  public static LayerNorm create(Parameters parameters, int width, double epsilon) {
    return new LayerNorm(
        parameters.offset("weight", 1, width), parameters.offset("bias", 0, width), epsilon);
  }
}
