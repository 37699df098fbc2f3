package io.jepa4j.core.layer;

/** Elementwise non-linearities. */
public enum Activation {
  /** The exact form, with the error function. */
  GELU,
  /** The approximation with tanh. */
  GELU_TANH,
  RELU,
  SILU
}
