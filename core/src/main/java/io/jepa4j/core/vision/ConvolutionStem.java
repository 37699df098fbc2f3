package io.jepa4j.core.vision;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static java.util.Objects.requireNonNullElse;

import io.jepa4j.core.error.Checks;
import io.jepa4j.core.layer.Activation;
import io.jepa4j.core.layer.Convolution;
import io.jepa4j.core.layer.Linear;
import io.jepa4j.core.layer.Ops;
import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.network.PatchStem;
import io.jepa4j.core.network.Patches;
import io.jepa4j.core.network.Stem;
import io.jepa4j.core.tensor.Tensor;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A few 3×3 convolutions in place of patches. Their built-in locality lets a small encoder learn in
 * minutes what a plain transformer needs hours for.
 */
public final class ConvolutionStem implements Stem {
  /**
   * The output channels and the stride of each convolution.
   *
   * @param tubelet for video, how many frames are convolved together, as the channels of one
   *     picture
   * @param motionGain multiplies each frame's difference from the mean of its tubelet; null is 1.
   *     Neighbouring frames are nearly equal, and a small encoder otherwise learns little but their
   *     looks.
   */
  public record Spec(
      List<Integer> channels,
      List<Integer> strides,
      @Nullable Integer tubelet,
      @Nullable Double motionGain)
      implements Stem.Spec {
    public Spec(List<Integer> channels, List<Integer> strides) {
      this(channels, strides, null, null);
    }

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
      return new PatchStem.Spec(
              tubelet == null
                  ? List.of(reduction, reduction)
                  : List.of(tubelet, reduction, reduction))
          .grid(input);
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
  private final @Nullable Tensor amplifier;
  private @Nullable Tensor identity;

  private ConvolutionStem(Parameters parameters, Spec spec, int[] input, int width) {
    this.input = input;
    this.grid = spec.grid(input);
    int tubelet = requireNonNullElse(spec.tubelet(), 1);
    double gain = requireNonNullElse(spec.motionGain(), 1.0);
    amplifier = tubelet == 1 || gain == 1 ? null : amplifier(tubelet, gain);
    int channels = input[0] * tubelet;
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
    if (amplifier != null) {
      x = ops.mix(amplifier, ops.reshape(x, -1, amplifier.size(0), input[2] * input[3]));
    }
    if (grid.axes() == 3) { // [batch · steps, channels · tubelet, height, width]
      T steps = ops.permute(ops.reshape(x, input[0], grid.size(0), -1), 0, 2, 1, 3);
      x = ops.rebatch(steps, input[0] * input[1] / grid.size(0), input[2], input[3]);
    }
    for (Convolution convolution : convolutions) {
      x = ops.activate(ops.convolution(x, convolution), Activation.RELU);
    }
    T tokens = ops.rebatch(ops.permute(x, 0, 2, 3, 1), grid.tokens(), projection.inputs());
    return ops.linear(tokens, projection);
  }

  /** The matrix that takes a tubelet's frames to mean + gain · (frame − mean). */
  private static Tensor amplifier(int frames, double gain) {
    Tensor matrix = Tensor.zeros(frames, frames);
    for (int i = 0; i < matrix.data().length; i++) {
      matrix.data()[i] = (float) ((1 - gain) / frames + (i / frames == i % frames ? gain : 0));
    }
    return matrix;
  }

  /** Convolutions see past a token's own patch, so hidden patches are erased before they run. */
  private <T> T blank(Ops<T> ops, T pixels, T visible) {
    T keep = ops.sum(ops.gather(ops.constant(identity()), visible), 1); // [batch, tokens] of 0 or 1
    Patches patches = new Patches(input, grid);
    return patches.join(
        ops, ops.multiply(patches.cut(ops, pixels), ops.reshape(keep, grid.tokens(), 1)));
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
