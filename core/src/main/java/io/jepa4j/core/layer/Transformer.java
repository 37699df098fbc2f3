package io.jepa4j.core.layer;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.error.Checks;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;

/** A stack of pre-norm blocks: the body of every encoder, predictor and attentive probe. */
public final class Transformer {
  /**
   * The shape of a transformer.
   *
   * @param gated whether the MLP multiplies its activation by a second projection
   * @param layerScale whether each branch is multiplied by a learned vector
   */
  public record Spec(
      int width,
      int depth,
      int heads,
      int mlpWidth,
      Activation activation,
      boolean gated,
      boolean layerScale,
      double normEpsilon) {
    public Spec {
      Checks.range("width", width, 4, 16_384);
      Checks.range("depth", depth, 0, 256);
      Checks.range("heads", heads, 1, width);
      Checks.range("the MLP's width", mlpWidth, 1, 65_536);
      Checks.range("the norm's epsilon", normEpsilon, 1e-20, 1);
      if (width % heads != 0) {
        throw INVALID.because(
            "a width of %d cannot be shared by %d heads. Give a number of heads that divides it.",
            width, heads);
      }
    }

    /** The plain vision transformer that every JEPA uses. */
    public static Spec of(int width, int depth, int heads, int mlpWidth) {
      return new Spec(width, depth, heads, mlpWidth, Activation.GELU, false, false, 1e-6);
    }
  }

  private final List<Block> blocks = new ArrayList<>();

  public Transformer(Parameters parameters, Spec spec) {
    for (int i = 0; i < spec.depth(); i++) {
      blocks.add(new Block(parameters.child("blocks." + i), spec, i));
    }
  }

  /**
   * Runs the blocks over [batch, tokens, width].
   *
   * @param rotate applied to queries and keys, for rotary positions
   * @return the input, followed by the output of each block
   */
  public <T> List<T> states(Ops<T> ops, T x, UnaryOperator<T> rotate) {
    List<T> states = new ArrayList<>(List.of(x));
    for (Block block : blocks) {
      T input = states.get(states.size() - 1);
      states.add(ops.scoped(() -> block.apply(ops, input, rotate)));
    }
    return states;
  }

  /** The output of the last block. */
  public <T> T apply(Ops<T> ops, T x, UnaryOperator<T> rotate) {
    return states(ops, x, rotate).get(blocks.size());
  }
}
