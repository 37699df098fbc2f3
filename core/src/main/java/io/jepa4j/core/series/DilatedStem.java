package io.jepa4j.core.series;

import io.jepa4j.core.error.Checks;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.layer.Activation;
import io.jepa4j.core.layer.Linear;
import io.jepa4j.core.layer.Ops;
import io.jepa4j.core.layer.Parameters;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.network.PatchStem;
import io.jepa4j.core.network.Stem;
import io.jepa4j.core.tensor.Interpolation;
import io.jepa4j.core.tensor.Tensor;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Short kernels that slide along a series at several dilations. A token says for what share of its
 * steps each kernel responds, which tells shapes apart wherever they lie, and from a few dozen
 * cases. ROCKET classifies by the same features, left random.
 */
public final class DilatedStem implements Stem {
  private static final int TAPS = 9;

  /**
   * The dilations share the encoder's width equally.
   *
   * @param patch the steps per token
   */
  public record Spec(int patch, List<Integer> dilations) implements Stem.Spec {
    public Spec {
      dilations = List.copyOf(dilations);
      Checks.range("the number of dilations", dilations.size(), 1, 32);
      dilations.forEach(dilation -> Checks.range("a dilation", dilation, 1, 4096));
    }

    @Override
    public Grid grid(int[] input) {
      return new PatchStem.Spec(List.of(patch)).grid(input);
    }

    @Override
    public Stem build(Parameters parameters, int[] input, int width) {
      if (width % dilations.size() != 0) {
        throw Jepa4jException.Kind.INVALID.because(
            "a width of %d cannot be shared by %d dilations. Give a multiple of %2$d.",
            width, dilations.size());
      }
      return new DilatedStem(parameters, this, input, width);
    }
  }

  /** The kernels of one dilation, and the step under each of their taps: [1, taps · steps, 1]. */
  private record Bank(Linear kernels, Tensor taps) {}

  private static final Tensor MINUS_ONE = Tensor.of(new float[] {-1}, 1);

  private final int channels;
  private final int steps;
  private final int tokens;
  private final List<Bank> banks = new ArrayList<>();
  private final Tensor centring = centring();
  private final Tensor outside;
  private final Tensor identity;
  private final Tensor perStep;

  private DilatedStem(Parameters parameters, Spec spec, int[] input, int width) {
    channels = input[0];
    steps = input[1];
    tokens = spec.grid(input).tokens();
    outside = Tensor.zeros(1, 1, channels);
    identity = Interpolation.linear(tokens, tokens).reshape(1, tokens, tokens);
    perStep = Tensor.of(new float[] {1f / spec.patch()}, 1);
    int each = width / spec.dilations().size();
    for (int dilation : spec.dilations()) {
      // Close taps see small differences, so they start larger. Biases spread the kernels'
      // thresholds.
      double deviation = 8 / Math.pow(dilation, 0.25) / Math.sqrt(TAPS * channels);
      Parameters own = parameters.child("bank" + banks.size());
      banks.add(
          new Bank(
              new Linear(
                  own.weight("weight", deviation, each, TAPS * channels),
                  own.weight("bias", 1.2, each)),
              taps(dilation)));
    }
  }

  @Override
  public <T> T apply(Ops<T> ops, T input, @Nullable T visible) {
    T series = ops.permute(input, 0, 2, 1); // [batch, steps, channels]
    if (visible != null) { // Kernels see past a token's own steps, so hidden ones are erased first.
      T kept = ops.reshape(ops.sum(ops.gather(ops.constant(identity), visible), 1), tokens, 1);
      series = ops.reshape(ops.multiply(ops.reshape(series, tokens, -1), kept), steps, channels);
    }
    T padded = ops.concat(1, series, ops.repeat(ops.constant(outside), series));
    return banks.stream()
        .map(bank -> ops.scoped(() -> shares(ops, padded, bank)))
        .reduce((a, b) -> ops.concat(2, a, b))
        .orElseThrow();
  }

  private <T> T shares(Ops<T> ops, T padded, Bank bank) {
    T under =
        ops.gather(
            padded, ops.reshape(ops.repeat(ops.constant(bank.taps()), padded), TAPS * steps));
    T centred = ops.reshape(ops.mix(centring, ops.reshape(under, TAPS, -1)), TAPS, steps, channels);
    T response =
        ops.linear(ops.reshape(ops.permute(centred, 0, 2, 1, 3), steps, -1), bank.kernels());
    // A ramp from 0 to 1: a threshold that has a gradient.
    T minusOne = ops.constant(MINUS_ONE);
    return ops.add(
        positivePart(ops, response),
        ops.multiply(positivePart(ops, ops.add(response, minusOne)), minusOne));
  }

  /** The mean of max(x, 0) over each token's steps. */
  private <T> T positivePart(Ops<T> ops, T x) {
    return ops.multiply(
        ops.sum(ops.reshape(ops.activate(x, Activation.RELU), tokens, steps / tokens, -1), 2),
        ops.constant(perStep));
  }

  /** A tap beyond either end reads the step of zeros that follows the series. */
  private Tensor taps(int dilation) {
    return Tensor.indices(
            IntStream.range(0, TAPS * steps)
                .map(i -> i % steps + (i / steps - TAPS / 2) * dilation)
                .map(step -> step < 0 || step >= steps ? steps : step)
                .toArray())
        .reshape(1, TAPS * steps, 1);
  }

  /** Takes their mean from the taps, so that kernels respond to shape and not to level. */
  private static Tensor centring() {
    Tensor matrix = Tensor.zeros(TAPS, TAPS);
    for (int i = 0; i < TAPS * TAPS; i++) {
      matrix.data()[i] = (i / TAPS == i % TAPS ? 1 : 0) - 1f / TAPS;
    }
    return matrix;
  }
}
