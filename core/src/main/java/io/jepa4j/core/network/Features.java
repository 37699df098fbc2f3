package io.jepa4j.core.network;

import io.jepa4j.core.error.Checks;

/** The names of what heads read, which are also the names of inputs and outputs in a bundle's graphs. */
public final class Features {
  /** The preprocessed input itself. */
  public static final String INPUT = "input";

  /** The encoder's output: [batch, tokens, width], with any class token first. */
  public static final String TOKENS = "tokens";

  private Features() {}

  /** The output of one block, counted from 0, passed through the encoder's final norm. */
  public static String ofBlock(int block, Encoder.Spec encoder) {
    Checks.range("the block that a head reads", block, 0, encoder.transformer().depth() - 1);
    return block == encoder.transformer().depth() - 1 ? TOKENS : "block" + block;
  }
}
