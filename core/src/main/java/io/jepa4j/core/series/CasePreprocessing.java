package io.jepa4j.core.series;

import static io.jepa4j.core.error.Jepa4jException.Kind.UNSUITABLE;

import io.jepa4j.core.error.Checks;
import io.jepa4j.core.input.SurprisePlan;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.tensor.Tensor;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * For short series that are judged whole, such as heartbeats or gestures. Each is stretched to the
 * same number of steps.
 */
public record CasePreprocessing(int steps, List<Scale> channels) implements SeriesPreprocessing {
  public static final int MIN_STEPS = 8;
  public static final int MAX_STEPS = 1 << 14;

  /** The surprise of a case is mapped by hiding each eighth of it in turn. */
  private static final int SPANS = 8;

  public CasePreprocessing {
    channels = List.copyOf(channels);
    Checks.range("the steps of a case", steps, MIN_STEPS, MAX_STEPS);
    Checks.range("the number of channels", channels.size(), 1, 4096);
  }

  @Override
  public int[] shape() {
    return new int[] {channels.size(), steps};
  }

  @Override
  public Reading open(Series series) {
    return new Case(series, stretch(series, 0, 1));
  }

  /** [channels, steps] for a part of a case, whose start and length are shares of the whole. */
  public Tensor stretch(Series given, double start, double length) {
    Series series = given.inOrderOf(channels.stream().map(Scale::name).toList());
    if (series.channels() != channels.size()) {
      throw UNSUITABLE.because(
          "the series has %d channels of %d steps, and the model takes %d channels. Give a step per"
              + " row, and a channel per column.",
          series.channels(), series.steps(), channels.size());
    }
    Tensor input = Tensor.zeros(shape());
    for (int channel = 0; channel < channels.size(); channel++) {
      double[] line = channels.get(channel).standardise(series, channel);
      double ratio = length * line.length / steps;
      for (int step = 0; step < steps; step++) {
        input.data()[channel * steps + step] =
            (float)
                around(line, start * line.length + (step + 0.5) * ratio - 0.5, Math.max(1, ratio));
      }
    }
    return input;
  }

  /**
   * A mean under a triangle: linear interpolation at radius 1, and no aliasing where the series
   * shrinks.
   */
  private static double around(double[] line, double centre, double radius) {
    double sum = 0;
    double weights = 0;
    for (int i = (int) Math.ceil(centre - radius); i <= centre + radius; i++) {
      double weight = radius - Math.abs(i - centre);
      sum += weight * line[Math.max(0, Math.min(line.length - 1, i))];
      weights += weight;
    }
    return sum / weights;
  }

  private record Case(Series series, Tensor input) implements Reading {
    @Override
    public SurprisePlan surprisePlan(Grid grid) {
      int tokens = grid.tokens();
      long length = series.steps();
      IntFunction<IntStream> steps =
          token ->
              IntStream.range(
                  (int) (token * length / tokens),
                  (int) (((token + 1) * length + tokens - 1) / tokens));
      List<SurprisePlan.MaskPair> masks =
          SurprisePlan.inTurns(tokens, token -> token * SPANS / tokens, 0).stream()
              .map(mask -> new SurprisePlan.MaskPair(mask.visible(), mask.hidden(), steps))
              .toList();
      return new SurprisePlan(
          List.of(series.steps()),
          1,
          List.of(),
          List.of(),
          Stream.of(new SurprisePlan.Window(input, masks)));
    }
  }
}
