package io.jepa4j.core.network;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.layer.LayerNorm;
import io.jepa4j.core.layer.Linear;
import io.jepa4j.core.layer.Ops;
import io.jepa4j.core.layer.Parameter;
import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.layer.Transformer;
import io.jepa4j.core.tensor.Tensor;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** A stem, positions and a transformer: from an input to one latent per token. */
public final class Encoder {
  /**
   * Describes an encoder, whatever the size of its input.
   *
   * @param offers its poolings, the default first; null for the usual ones
   */
  public record Spec(
      Stem.Spec stem,
      Positions.Spec positions,
      boolean classToken,
      Transformer.Spec transformer,
      @Nullable List<Pooling> offers) {
    public Spec(
        Stem.Spec stem,
        Positions.Spec positions,
        boolean classToken,
        Transformer.Spec transformer) {
      this(stem, positions, classToken, transformer, null);
    }

    public Spec {
      if (classToken && positions.scheme() == Positions.Scheme.ROTARY) {
        throw Jepa4jException.Kind.INVALID.because(
            "a class token has no rotary position. Use a table.");
      }
    }

    public int width() {
      return transformer.width();
    }

    /**
     * Whether the last block may leave out all tokens but the class token, when only that is
     * wanted.
     */
    public boolean canTrim() {
      return poolings().contains(Pooling.CLS)
          && classToken
          && !stem.padded()
          && !transformer.causal()
          && transformer.depth() > 0;
    }

    /** The poolings that this encoder offers; the first is its default. */
    public List<Pooling> poolings() {
      return offers != null
          ? offers
          : classToken ? List.of(Pooling.CLS, Pooling.MEAN) : List.of(Pooling.MEAN);
    }
  }

  private static final Tensor ONE_TOKEN = Tensor.zeros(1, 1);
  private static final Tensor MINUS_ONE = Tensor.of(new float[] {-1}, 1);

  private final Spec spec;
  private final int[] input;
  private final Grid grid;
  private final int maxTokens;
  private final Stem stem;
  private final Positions positions;
  private final @Nullable Parameter classToken;
  private final Transformer transformer;
  private final LayerNorm norm;

  /** An encoder for inputs of one shape, [channels, ...axes]. */
  public Encoder(Parameters parameters, Spec spec, int[] input) {
    this(parameters, spec, input, input);
  }

  /** An encoder that also takes clips up to the shape {@code longest}. */
  Encoder(Parameters parameters, Spec spec, int[] input, int[] longest) {
    int width = spec.width();
    this.spec = spec;
    this.input = input;
    grid = spec.stem().grid(input);
    stem = spec.stem().build(parameters.child("stem"), input, width);
    Grid longestGrid = spec.stem().grid(longest);
    maxTokens = longestGrid.tokens();
    positions = spec.positions().build(parameters, longestGrid, spec.transformer());
    classToken =
        spec.classToken() ? parameters.weight("class_token", Linear.DEVIATION, 1, 1, width) : null;
    transformer = new Transformer(parameters, spec.transformer());
    norm = LayerNorm.create(parameters.child("norm"), width, spec.transformer().normEpsilon());
  }

  public Spec spec() {
    return spec;
  }

  public Stem stem() {
    return stem;
  }

  /** The size of the input along an axis, counted from the last, which is -1. */
  public int inputSize(int axis) {
    return input[input.length + axis];
  }

  public Grid grid() {
    return grid;
  }

  /** The tokens of the longest input, without any class token. */
  public int maxTokens() {
    return maxTokens;
  }

  /** Encodes whole inputs: [batch, tokens, width], with any class token first. */
  public <T> T apply(Ops<T> ops, T input) {
    return encode(ops, input, null);
  }

  /** Encodes whole inputs to the named {@link Features}, and always to the tokens. */
  public <T> Map<String, T> features(Ops<T> ops, T input, Collection<String> names) {
    return features(ops, input, names, null, UnaryOperator.identity());
  }

  /**
   * Encodes inputs to the named {@link Features} of some of their tokens.
   *
   * @param selection [1, n], the numbers of the only tokens that enter the transformer; null for
   *     all. No more are read than an input has tokens.
   * @param keep picks the tokens that the last block computes. See {@link Spec#canTrim}.
   */
  public <T> Map<String, T> features(
      Ops<T> ops, T input, Collection<String> names, @Nullable T selection, UnaryOperator<T> keep) {
    T x = embed(ops, input, null);
    T chosen = selection == null ? null : forEachInput(ops, ops.leading(selection, x), x);
    List<T> states = states(ops, input, x, chosen, keep);
    int depth = states.size() - 1;
    Map<String, T> features = new HashMap<>(Map.of(Features.INPUT, input));
    features.put(Features.TOKENS, finish(ops, states.get(depth)));
    for (int block = 0; block < depth - 1; block++) {
      String name = Features.ofBlock(block, spec);
      if (names.contains(name)) {
        features.put(name, finish(ops, states.get(block + 1)));
      }
    }
    return features;
  }

  /** Encodes only the tokens at {@code visible} [batch, kept], blind to the rest of the input. */
  public <T> T context(Ops<T> ops, T input, T visible) {
    return encode(ops, input, visible);
  }

  /** The tokens of {@link #apply} that lie on the grid: all but the class token. */
  public <T> T patches(Ops<T> ops, T tokens) {
    return classToken == null ? tokens : ops.dropFirst(tokens);
  }

  /** See {@link Stem#present}. */
  public <T> @Nullable T present(Ops<T> ops, T input) {
    return stem.present(ops, input);
  }

  /** Encodes whole inputs, and pools them in the encoder's own way. */
  public <T> T vectors(Ops<T> ops, T input) {
    return pool(ops, apply(ops, input), spec.poolings().get(0), present(ops, input));
  }

  /** Turns the tokens of {@link #apply} into [batch, width], where none is padding. */
  public <T> T pool(Ops<T> ops, T tokens, Pooling pooling) {
    return pool(ops, tokens, pooling, null);
  }

  /** Pools the tokens that are {@link #present} into [batch, width]. */
  public <T> T pool(Ops<T> ops, T tokens, Pooling pooling, @Nullable T present) {
    return switch (pooling) {
      case MEAN -> stem.mean(ops, patches(ops, tokens), present);
      case CLS -> ops.reshape(ops.leading(tokens, ops.constant(ONE_TOKEN)), spec.width());
      case LAST ->
          ops.reshape(
              present == null
                  ? ops.tail(tokens, ops.constant(ONE_TOKEN))
                  : ops.gather(
                      tokens,
                      ops.add(ops.reshape(ops.sum(present, 1), 1), ops.constant(MINUS_ONE))),
              spec.width());
    };
  }

  /** See {@link Transformer#extend}. The new tokens lie at {@code indices}. */
  public <T> Transformer.Extension<T> extend(Ops<T> ops, T input, T indices, T past) {
    T x = positions.add(ops, stem.apply(ops, input, null), indices);
    Transformer.Extension<T> extension =
        transformer.extend(ops, x, positions.rotation(ops, indices), past);
    return new Transformer.Extension<>(finish(ops, extension.output()), extension.fresh());
  }

  private <T> T encode(Ops<T> ops, T input, @Nullable T visible) {
    return finish(
        ops,
        states(ops, input, embed(ops, input, visible), visible, UnaryOperator.identity())
            .get(spec.transformer().depth()));
  }

  /** With post-norm blocks the encoder's own norm comes first, and not last. */
  private <T> T finish(Ops<T> ops, T state) {
    return spec.transformer().postNorm() ? state : ops.layerNorm(state, norm);
  }

  private <T> List<T> states(
      Ops<T> ops, T input, T embedded, @Nullable T visible, UnaryOperator<T> keep) {
    T x = visible == null ? embedded : ops.gather(embedded, visible);
    if (classToken != null) {
      x = ops.concat(1, ops.repeat(ops.parameter(classToken), x), x);
    }
    return transformer.states(
        ops,
        spec.transformer().postNorm() ? ops.layerNorm(x, norm) : x,
        positions.rotation(ops, visible),
        visible == null && !spec.transformer().causal() ? present(ops, input) : null,
        keep);
  }

  private <T> T embed(Ops<T> ops, T input, @Nullable T visible) {
    return ops.scoped(() -> positions.add(ops, stem.apply(ops, input, visible), null));
  }

  /** Repeats [1, n] to the batch size of another tensor. */
  private static <T> T forEachInput(Ops<T> ops, T row, T batchLike) {
    return ops.reshape(ops.repeat(ops.reshape(row, -1, 1), batchLike), -1);
  }
}
