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
import org.jspecify.annotations.Nullable;

/** A stem, positions and a transformer: from an input to one latent per token. */
public final class Encoder {
  /** Describes an encoder, whatever the size of its input. */
  public record Spec(
      Stem.Spec stem, Positions.Spec positions, boolean classToken, Transformer.Spec transformer) {
    public Spec {
      if (classToken && positions.scheme() == Positions.Scheme.ROTARY) {
        throw Jepa4jException.Kind.INVALID.because(
            "a class token has no rotary position. Use a table.");
      }
    }

    public int width() {
      return transformer.width();
    }

    /** The poolings that this encoder offers; the first is its default. */
    public List<Pooling> poolings() {
      return classToken ? List.of(Pooling.CLS, Pooling.MEAN) : List.of(Pooling.MEAN);
    }
  }

  private final Spec spec;
  private final int[] input;
  private final Grid grid;
  private final Stem stem;
  private final Positions positions;
  private final @Nullable Parameter classToken;
  private final Transformer transformer;
  private final LayerNorm norm;
  private final Tensor reciprocalTokens;

  /** An encoder for inputs of one shape, [channels, ...axes]. */
  public Encoder(Parameters parameters, Spec spec, int[] input) {
    int width = spec.width();
    this.spec = spec;
    this.input = input;
    grid = spec.stem().grid(input);
    stem = spec.stem().build(parameters.child("stem"), input, width);
    positions = spec.positions().build(parameters, grid, spec.transformer());
    classToken =
        spec.classToken() ? parameters.weight("class_token", Linear.DEVIATION, 1, 1, width) : null;
    transformer = new Transformer(parameters, spec.transformer());
    norm = LayerNorm.create(parameters.child("norm"), width, spec.transformer().normEpsilon());
    reciprocalTokens = Tensor.of(new float[] {1f / grid.tokens()}, 1);
  }

  public Spec spec() {
    return spec;
  }

  /** The size of the input along an axis, counted from the last, which is -1. */
  int inputSize(int axis) {
    return input[input.length + axis];
  }

  public Grid grid() {
    return grid;
  }

  /** Encodes whole inputs: [batch, tokens, width], with any class token first. */
  public <T> T apply(Ops<T> ops, T input) {
    return encode(ops, input, null);
  }

  /** Encodes whole inputs to the named {@link Features}, and always to the tokens. */
  public <T> Map<String, T> features(Ops<T> ops, T input, Collection<String> names) {
    List<T> states = states(ops, input, null);
    int depth = states.size() - 1;
    Map<String, T> features = new HashMap<>(Map.of(Features.INPUT, input));
    features.put(Features.TOKENS, ops.layerNorm(states.get(depth), norm));
    for (int block = 0; block < depth - 1; block++) {
      String name = Features.ofBlock(block, spec);
      if (names.contains(name)) {
        features.put(name, ops.layerNorm(states.get(block + 1), norm));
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

  /** Turns the tokens of {@link #apply} into [batch, width]. */
  public <T> T pool(Ops<T> ops, T tokens, Pooling pooling) {
    return switch (pooling) {
      case MEAN -> ops.multiply(ops.sum(patches(ops, tokens), 1), ops.constant(reciprocalTokens));
      case CLS -> ops.reshape(ops.split(tokens, 1, 1, grid.tokens()).get(0), spec.width());
    };
  }

  private <T> T encode(Ops<T> ops, T input, @Nullable T visible) {
    return ops.layerNorm(states(ops, input, visible).get(spec.transformer().depth()), norm);
  }

  private <T> List<T> states(Ops<T> ops, T input, @Nullable T visible) {
    T x = ops.scoped(() -> embed(ops, input, visible));
    return transformer.states(ops, x, positions.rotation(ops, visible));
  }

  private <T> T embed(Ops<T> ops, T input, @Nullable T visible) {
    T x = positions.add(ops, stem.apply(ops, input, visible), null);
    if (visible != null) {
      x = ops.gather(x, visible);
    }
    return classToken == null ? x : ops.concat(1, ops.repeat(ops.parameter(classToken), x), x);
  }
}
