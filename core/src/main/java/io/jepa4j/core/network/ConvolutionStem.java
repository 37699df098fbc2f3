package io.jepa4j.core.network;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.error.Checks;
import io.jepa4j.core.layer.Activation;
import io.jepa4j.core.layer.Convolution;
import io.jepa4j.core.layer.Linear;
import io.jepa4j.core.layer.Ops;
import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.tensor.Tensor;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A few 3×3 convolutions in place of patches. Their built-in locality lets a small encoder learn in
 * minutes what a plain transformer needs hours for.
 */
public final class ConvolutionStem implements Stem {
  /** The output channels and the stride of each convolution. */
  public record Spec(List<Integer> channels, List<Integer> strides) implements Stem.Spec {
    public Spec {
      channels = List.copyOf(channels);
      strides = List.copyOf(strides);
      if (channels.isEmpty() || channels.size() != strides.size()) {
        throw INVALID.because(
            "the stem has %d channel counts and %d strides. Give one of each per convolution.",
            channels.size(), strides.size());
      }
      Checks.range("the number of convolutions", channels.size(), 1, 24);
      channels.forEach(count -> Checks.range("a convolution's channels", count, 1, 4096));
      strides.forEach(stride -> Checks.range("a convolution's stride", stride, 1, 2));
    }

    @Override
    public Grid grid(int[] input) {
      int reduction = strides.stream().reduce(1, (a, b) -> a * b);
      return new PatchStem.Spec(List.of(reduction, reduction)).grid(input);
    }

    @Override
    public Stem build(Parameters parameters, int[] input, int width) {
      return new ConvolutionStem(parameters, this, input, width);
    }
  }

  private final int[] input;
  private final Grid grid;
  private final List<Convolution> convolutions = new ArrayList<>();
  private final Linear projection;
  private @Nullable Tensor identity;

  private ConvolutionStem(Parameters parameters, Spec spec, int[] input, int width) {
    this.input = input;
    this.grid = spec.grid(input);
    int channels = input[0];
    for (int i = 0; i < spec.channels().size(); i++) {
      int outputs = spec.channels().get(i);
      convolutions.add(
          Convolution.create(
              parameters.child("conv" + i), channels, outputs, 3, spec.strides().get(i)));
      channels = outputs;
    }
    projection = Linear.create(parameters, channels, width, 1 / Math.sqrt(3.0 * channels));
  }

  @Override
  public <T> T apply(Ops<T> ops, T pixels, @Nullable T visible) {
    T x = visible == null ? pixels : blank(ops, pixels, visible);
    for (Convolution convolution : convolutions) {
      x = ops.activate(ops.convolution(x, convolution), Activation.RELU);
    }
    T tokens = ops.reshape(ops.permute(x, 0, 2, 3, 1), grid.tokens(), projection.inputs());
    return ops.linear(tokens, projection);
  }

  /** Convolutions see past a token's own patch, so hidden patches are erased before they run. */
  private <T> T blank(Ops<T> ops, T pixels, T visible) {
    int rows = grid.size(0);
    int columns = grid.size(1);
    T keep = ops.sum(ops.gather(ops.constant(identity()), visible), 1); // [batch, tokens] of 0 or 1
    T patches = ops.reshape(pixels, input[0], rows, input[1] / rows, columns, input[2] / columns);
    return ops.reshape(ops.multiply(patches, ops.reshape(keep, 1, rows, 1, columns, 1)), input);
  }

  private synchronized Tensor identity() {
    if (identity == null) {
      identity = Tensor.zeros(1, grid.tokens(), grid.tokens());
      for (int i = 0; i < grid.tokens(); i++) {
        identity.data()[i * grid.tokens() + i] = 1;
      }
    }
    return identity;
  }
}
