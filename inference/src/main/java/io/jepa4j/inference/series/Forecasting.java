package io.jepa4j.inference.series;

import static java.util.Objects.requireNonNull;

import io.jepa4j.core.bundle.Graphs;
import io.jepa4j.core.bundle.Manifest;
import io.jepa4j.core.input.DecodedInput;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.series.Forecaster;
import io.jepa4j.core.series.Series;
import io.jepa4j.core.series.SeriesPreprocessing;
import io.jepa4j.core.series.SeriesWindows;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.inference.engine.InputContext;
import io.jepa4j.inference.engine.QueryPlan;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/**
 * Continues each channel of a recording on its own, and gives the steps back in the channel's
 * units.
 */
public record Forecasting(String head, Forecaster.Spec spec) implements QueryPlan<double[][]> {
  public static Forecasting of(Architecture architecture, String head) {
    return new Forecasting(head, (Forecaster.Spec) requireNonNull(architecture.heads().get(head)));
  }

  /** The plan that gives a series back as it was read. */
  public static QueryPlan<Series> series(Manifest manifest) {
    var unused = SeriesPreprocessing.of(manifest.preprocessing());
    return (context, decoded) -> {
      Series series = ((SeriesPreprocessing.Reading) decoded).series();
      context.reserve((long) series.channels() * series.steps());
      return CompletableFuture.completedFuture(series);
    };
  }

  @Override
  public CompletableFuture<double[][]> start(InputContext context, DecodedInput decoded) {
    SeriesWindows windows = (SeriesWindows) decoded;
    int channels = windows.series().channels();
    context.reserve((long) channels * spec.horizon());
    return InputContext.all(
            IntStream.range(0, channels)
                .mapToObj(channel -> channel(context, windows, channel))
                .toList())
        .thenApply(lines -> Series.of(lines.toArray(double[][]::new)).rows());
  }

  private CompletableFuture<double[]> channel(
      InputContext context, SeriesWindows windows, int channel) {
    int end = windows.series().steps();
    SeriesWindows.Past past = windows.past(channel, end, spec.context());
    return context.encode(
        windows.window(channel, end, spec.context()),
        List.of(Graphs.TOKENS),
        features -> {
          float[] ahead =
              context
                  .engine()
                  .head(
                      head,
                      Map.of(
                          Graphs.TOKENS,
                          requireNonNull(features.get(Graphs.TOKENS)),
                          Forecaster.HISTORY,
                          Tensor.of(past.values(), spec.context())))
                  .data();
          return IntStream.range(0, ahead.length)
              .mapToDouble(step -> windows.scale(channel).restore(past.level() + ahead[step]))
              .toArray();
        });
  }
}
