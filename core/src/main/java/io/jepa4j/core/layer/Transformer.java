package io.jepa4j.core.layer;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import com.fasterxml.jackson.annotation.JsonInclude;
import io.jepa4j.core.error.Checks;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A stack of blocks: the body of every encoder, predictor and attentive probe. */
public final class Transformer {
  /**
   * The shape of a transformer.
   *
   * @param gated whether the MLP multiplies its activation by a second projection
   * @param layerScale whether each branch is multiplied by a learned vector
   * @param postNorm whether norms follow the residual sums, as in BERT, instead of leading the
   *     branches
   * @param causal whether a token sees only those before it
   */
  public record Spec(
      int width,
      int depth,
      int heads,
      int mlpWidth,
      Activation activation,
      boolean gated,
      boolean layerScale,
      double normEpsilon,
      @JsonInclude(JsonInclude.Include.NON_DEFAULT) boolean postNorm,
      @JsonInclude(JsonInclude.Include.NON_DEFAULT) boolean causal) {
    public Spec(
        int width,
        int depth,
        int heads,
        int mlpWidth,
        Activation activation,
        boolean gated,
        boolean layerScale,
        double normEpsilon) {
      this(width, depth, heads, mlpWidth, activation, gated, layerScale, normEpsilon, false, false);
    }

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

    public Spec withPostNorm() {
      return new Spec(
          width, depth, heads, mlpWidth, activation, gated, layerScale, normEpsilon, true, causal);
    }

    public Spec withCausalAttention() {
      return new Spec(
          width,
          depth,
          heads,
          mlpWidth,
          activation,
          gated,
          layerScale,
          normEpsilon,
          postNorm,
          true);
    }

    /** The numbers that {@link #extend} keeps of a token: each block's key and value. */
    public int cacheWidth() {
      return 2 * depth * width;
    }

    /** The plain vision transformer that every JEPA uses. */
    public static Spec of(int width, int depth, int heads, int mlpWidth) {
      return new Spec(width, depth, heads, mlpWidth, Activation.GELU, false, false, 1e-6);
    }
  }

  /**
   * The output for some new tokens, and their keys and values: [batch, tokens, {@link
   * Spec#cacheWidth}].
   */
  public record Extension<T>(T output, T fresh) {}

  private final Spec spec;
  private final List<Block> blocks = new ArrayList<>();

  public Transformer(Parameters parameters, Spec spec) {
    this.spec = spec;
    for (int i = 0; i < spec.depth(); i++) {
      blocks.add(new Block(parameters.child("blocks." + i), spec, i));
    }
  }

  /**
   * Runs the blocks over [batch, tokens, width].
   *
   * @param rotate applied to queries and keys, for rotary positions
   * @param present [batch, tokens], 0 for padding; null if there is none
   * @return the input, followed by the output of each block
   */
  public <T> List<T> states(Ops<T> ops, T x, UnaryOperator<T> rotate, @Nullable T present) {
    return states(ops, x, rotate, present, UnaryOperator.identity());
  }

  /**
   * Runs the blocks, of which the last computes only the tokens that {@code keep} picks. They still
   * attend to all, so the transformer must not be causal.
   */
  public <T> List<T> states(
      Ops<T> ops, T x, UnaryOperator<T> rotate, @Nullable T present, UnaryOperator<T> keep) {
    List<T> states = new ArrayList<>(List.of(x));
    for (Block block : blocks) {
      T input = states.get(states.size() - 1);
      UnaryOperator<T> kept = states.size() == blocks.size() ? keep : UnaryOperator.identity();
      Block.Attention<T> attention =
          (query, key, value) ->
              ops.attention(
                  kept.apply(rotate.apply(query)),
                  rotate.apply(key),
                  value,
                  spec.heads(),
                  present,
                  spec.causal());
      states.add(ops.scoped(() -> block.apply(ops, input, attention, kept)));
    }
    return states;
  }

  /** The output of the last block. */
  public <T> T apply(Ops<T> ops, T x, UnaryOperator<T> rotate) {
    return states(ops, x, rotate, null).get(blocks.size());
  }

  /**
   * Runs a causal transformer on a whole prompt, or on one token after those whose keys and values
   * are {@code past}.
   */
  public <T> Extension<T> extend(Ops<T> ops, T x, UnaryOperator<T> rotate, T past) {
    List<T> known =
        ops.split(past, 2, IntStream.range(0, 2 * blocks.size()).map(i -> spec.width()).toArray());
    List<T> fresh = new ArrayList<>();
    UnaryOperator<T> remember =
        part -> {
          fresh.add(part);
          return ops.concat(1, known.get(fresh.size() - 1), part);
        };
    for (Block block : blocks) {
      x =
          block.apply(
              ops,
              x,
              (query, key, value) ->
                  ops.attention(
                      rotate.apply(query),
                      remember.apply(rotate.apply(key)),
                      remember.apply(value),
                      spec.heads(),
                      null,
                      true));
    }
    return new Extension<>(x, fresh.stream().reduce((a, b) -> ops.concat(2, a, b)).orElseThrow());
  }
}
