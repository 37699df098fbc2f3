package io.jepa4j.core.network;

import io.jepa4j.core.layer.LayerNorm;
import io.jepa4j.core.layer.Linear;
import io.jepa4j.core.layer.Ops;
import io.jepa4j.core.layer.Parameter;
import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.layer.Transformer;
import io.jepa4j.core.tensor.Tensor;
import java.util.function.UnaryOperator;

/**
 * The network of a diffusion decoder: from the noisy pixels of hidden patches, and the predictor's
 * latents for them, to their clean pixels. It never sees a visible patch. Pixels are counted from
 * the training set's {@link #mean} frame, so that what never changes need not be learned.
 */
public final class Denoiser {
  /** A noise level is described by the sines and cosines of this many multiples of its angle. */
  private static final int HARMONICS = 16;

  public static final int LEVEL_WIDTH = 2 * HARMONICS;

  /** Describes the network. */
  public record Spec(Transformer.Spec transformer) {}

  private final Patches patches;
  private final Parameter mean;
  private final Linear pixels;
  private final Linear latents;
  private final Linear level;
  private final Positions positions;
  private final Transformer transformer;
  private final LayerNorm norm;
  private final Linear output;

  Denoiser(Parameters parameters, Spec spec, Encoder encoder, int[] input) {
    int width = spec.transformer().width();
    patches = new Patches(input, encoder.grid());
    mean = parameters.statistic("mean", 0, input);
    pixels = Linear.create(parameters.child("pixels"), patches.size(), width);
    latents =
        Linear.create(
            parameters.child("latents"),
            encoder.spec().width(),
            width,
            1 / Math.sqrt(encoder.spec().width()));
    level = Linear.create(parameters.child("level"), LEVEL_WIDTH, width);
    positions = PositionTable.sinCos(encoder.grid(), encoder.grid(), width);
    transformer = new Transformer(parameters, spec.transformer());
    norm = LayerNorm.create(parameters.child("norm"), width, spec.transformer().normEpsilon());
    output = Linear.create(parameters.child("output"), width, patches.size(), 0);
  }

  public Patches patches() {
    return patches;
  }

  /** Shaped as one input. */
  public Parameter mean() {
    return mean;
  }

  /** Noisy pixels are cos(angle) · clean + sin(angle) · noise. Gives [angles, 1, LEVEL_WIDTH]. */
  public static Tensor levels(double[] angles) {
    Tensor levels = Tensor.zeros(angles.length, 1, LEVEL_WIDTH);
    for (int i = 0; i < levels.data().length; i++) {
      double phase = angles[i / LEVEL_WIDTH] * (1 + i % HARMONICS);
      levels.data()[i] = (float) (i % LEVEL_WIDTH < HARMONICS ? Math.cos(phase) : Math.sin(phase));
    }
    return levels;
  }

  /**
   * Gives [batch, hidden, patch size], as {@code noisy} is. That comes multiplied by cos(angle), so
   * that pure noise is no input at all.
   */
  public <T> T apply(Ops<T> ops, T noisy, T levels, T predicted, T hidden) {
    T x =
        ops.add(
            ops.add(ops.linear(noisy, pixels), ops.linear(predicted, latents)),
            ops.linear(levels, level));
    x = transformer.apply(ops, positions.add(ops, x, hidden), UnaryOperator.identity());
    return ops.linear(ops.layerNorm(x, norm), output);
  }
}
