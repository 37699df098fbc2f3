package io.jepa4j.core.text;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.layer.Linear;
import io.jepa4j.core.layer.Ops;
import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Features;
import io.jepa4j.core.network.Head;
import java.util.List;
import java.util.function.Function;

/** Scores each possible next token, with the table that the encoder reads tokens by. */
public final class LanguageHead implements Head {
  public static final String NAME = "generate";

  /**
   * Describes the head. The table's last row is {@code [PRED]}, which is never generated.
   *
   * @param endToken ends a text
   * @param separator the tokens between a question and its answer; none for a model that simply
   *     continues a text
   * @param predictsAnswers whether {@code [PRED]} was trained to predict an answer's embedding
   */
  public record Spec(int endToken, List<Integer> separator, boolean predictsAnswers)
      implements Head.Spec {
    @Override
    public Task task() {
      return Task.GENERATE;
    }

    @Override
    public int[] output(int[] input, Encoder.Spec encoder) {
      return new int[] {predictToken(encoder) + 1};
    }

    @Override
    public Head build(Parameters parameters, Encoder encoder) {
      if (!(encoder.stem() instanceof TokenStem stem) || !encoder.spec().transformer().causal()) {
        throw Jepa4jException.Kind.INVALID.because(
            "only a causal text model can predict the next token. Start from one such as"
                + " distilbert/distilgpt2, or from none.");
      }
      return new LanguageHead(
          new Linear(stem.table(), parameters.offset("bias", 0, stem.table().shape()[0])));
    }
  }

  private final Linear output;

  private LanguageHead(Linear output) {
    this.output = output;
  }

  /** The number of {@code [PRED]}. */
  public static int predictToken(Encoder.Spec encoder) {
    return ((TokenStem.Spec) encoder.stem()).vocabulary() - 1;
  }

  /** Gives [batch, tokens, vocabulary]. */
  @Override
  public <T> T apply(Ops<T> ops, Function<String, T> features) {
    return ops.linear(features.apply(Features.TOKENS), output);
  }
}
