package io.jepa4j.core.series;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.input.SurprisePlan;
import io.jepa4j.core.network.Grid;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.video.Sampling;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The channels of a recording, standardised and without gaps, from which windows are cut. */
public final class SeriesWindows implements SeriesPreprocessing.Reading {
  /**
   * Surprise predicts the last seventh of a window: two days from twelve, for hourly data at 336
   * steps.
   */
  private static final int FUTURE_SHARE = 7;

  /** How many windows predict each step. */
  private static final int WINDOWS_PER_STEP = 4;

  /**
   * The steps of a channel that lead up to one.
   *
   * @param level their mean
   * @param values the steps less that mean. Before the start of the recording they are 0.
   */
  public record Past(double level, float[] values) {
    /** As the encoder takes it. */
    public Tensor input() {
      return Tensor.of(values, 1, values.length);
    }
  }

  private final Series series;
  private final List<Scale> scales;
  private final int window;
  private final double[][] lines;

  SeriesWindows(Series series, List<Scale> scales, int window) {
    this.series = series;
    this.scales = scales;
    this.window = window;
    lines =
        IntStream.range(0, scales.size())
            .mapToObj(channel -> scales.get(channel).standardise(series, channel))
            .toArray(double[][]::new);
  }

  @Override
  public Series series() {
    return series;
  }

  public Scale scale(int channel) {
    return scales.get(channel);
  }

  /** One value in standard deviations. */
  public double filled(int channel, int step) {
    return lines[channel][step];
  }

  /** One value in standard deviations, or NaN where a gap was filled. */
  public double recorded(int channel, int step) {
    return Double.isNaN(series.values()[channel][step]) ? Double.NaN : lines[channel][step];
  }

  /** So many steps, up to but without {@code end}. */
  public Past past(int channel, int end, int length) {
    return past(channel, end, length, length);
  }

  private Past past(int channel, int end, int length, int seen) {
    int start = Math.max(0, end - Math.min(length, seen));
    double level = Arrays.stream(lines[channel], start, end).average().orElse(0);
    float[] values = new float[length];
    for (int step = start; step < end; step++) {
      values[step - end + length] = (float) (lines[channel][step] - level);
    }
    return new Past(level, values);
  }

  /** The encoder's input for the window that ends at a step. */
  public Tensor window(int channel, int end) {
    return past(channel, end, window).input();
  }

  /** The encoder's input for a window of which only the last {@code seen} steps are known. */
  public Tensor window(int channel, int end, int seen) {
    return past(channel, end, window, seen).input();
  }

  /** The latest window of the first channel. */
  @Override
  public Tensor input() {
    return window(0, series.steps());
  }

  /** Windows that cover the recording, each with a view per channel. */
  @Override
  public Stream<List<Tensor>> segments(Sampling sampling) {
    return ends(window)
        .mapToObj(
            end ->
                IntStream.range(0, lines.length)
                    .mapToObj(channel -> window(channel, end))
                    .toList());
  }

  /** A window slides along each channel, and its end is predicted from the rest. */
  @Override
  public SurprisePlan surprisePlan(Grid grid) {
    int tokens = grid.tokens();
    int patch = window / tokens;
    int ahead = Math.max(1, tokens / FUTURE_SHARE);
    if (series.steps() <= patch) {
      throw Jepa4jException.Kind.UNSUITABLE.because(
          "the series has %d steps, and surprise needs over %d to predict some from others. Give a"
              + " longer one.",
          series.steps(), patch);
    }
    Stream<SurprisePlan.Window> windows =
        ends(Math.max(1, ahead * patch / WINDOWS_PER_STEP))
            .boxed()
            .flatMap(
                end ->
                    IntStream.range(0, lines.length)
                        .mapToObj(channel -> window(channel, end, tokens, ahead)));
    return new SurprisePlan(List.of(series.steps()), lines.length, List.of(), List.of(), windows);
  }

  /** The first window also asks about all its earlier spans, which lack a past, from both sides. */
  private SurprisePlan.Window window(int channel, int end, int tokens, int ahead) {
    int patch = window / tokens;
    int start = end - window;
    int first = Math.max(0, -start / patch);
    int span = Math.min(ahead, Math.max(1, (tokens - first) / 2));
    IntFunction<IntStream> cells =
        token ->
            IntStream.range(Math.max(0, start + token * patch), start + (token + 1) * patch)
                .map(step -> channel * series.steps() + step);
    List<SurprisePlan.MaskPair> masks = new ArrayList<>();
    for (int to = tokens; to > first && (to == tokens || start <= 0); to -= span) {
      int from = Math.max(first, to - span);
      masks.add(
          new SurprisePlan.MaskPair(
              IntStream.concat(IntStream.range(0, from), IntStream.range(to, tokens)).toArray(),
              IntStream.range(from, to).toArray(),
              cells));
    }
    return new SurprisePlan.Window(window(channel, end), masks);
  }

  /** The ends of windows so far apart, from the first that is whole to the last. */
  private IntStream ends(int stride) {
    return IntStream.concat(
        IntStream.iterate(window, end -> end < series.steps(), end -> end + stride),
        IntStream.of(series.steps()));
  }
}
