package io.jepa4j.core.network;

import io.jepa4j.core.error.Checks;
import io.jepa4j.core.layer.Ops;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The names of what heads read, which are also the names of inputs and outputs in a bundle's
 * graphs.
 */
public final class Features {
  /** The preprocessed input itself. */
  public static final String INPUT = "input";

  /** The encoder's output: [batch, tokens, width], with any class token first. */
  public static final String TOKENS = "tokens";

  private Features() {}

  /** The outputs of some blocks, or the tokens if none are named. */
  public static List<String> ofBlocks(List<Integer> blocks, Encoder.Spec encoder) {
    return blocks.isEmpty()
        ? List.of(TOKENS)
        : blocks.stream().map(block -> ofBlock(block, encoder)).toList();
  }

  /** The output of one block, counted from 0, passed through the encoder's final norm. */
  public static String ofBlock(int block, Encoder.Spec encoder) {
    Checks.range("the block that a head reads", block, 0, encoder.transformer().depth() - 1);
    return block == encoder.transformer().depth() - 1 ? TOKENS : "block" + block;
  }

  /** Some features, and the input too if that is what tells their padding. */
  static List<String> withPadding(List<String> names, Encoder.Spec encoder) {
    return encoder.stem().padded()
        ? Stream.concat(names.stream(), Stream.of(INPUT)).toList()
        : names;
  }

  /** See {@link Stem#present}. */
  static <T> @Nullable T present(Ops<T> ops, Encoder encoder, Function<String, T> features) {
    return encoder.spec().stem().padded() ? encoder.present(ops, features.apply(INPUT)) : null;
  }
}
