package io.jepa4j.inference.model;

import static java.util.Objects.requireNonNull;

import io.jepa4j.core.bundle.Graphs;
import io.jepa4j.core.input.Opened;
import io.jepa4j.core.input.SeriesWindows;
import io.jepa4j.core.network.Forecaster;
import io.jepa4j.core.series.Series;
import io.jepa4j.core.tensor.Tensor;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/**
 * Continues each channel of a recording on its own, and gives the steps back in the channel's
 * units.
 */
record Forecasting(String head, Forecaster.Spec spec) {
  CompletableFuture<double[][]> apply(Pass pass, Opened opened) {
    SeriesWindows windows = (SeriesWindows) opened;
    int channels = windows.series().channels();
    pass.reserve((long) channels * spec.horizon());
    return Pass.all(
            IntStream.range(0, channels)
                .mapToObj(channel -> channel(pass, windows, channel))
                .toList())
        .thenApply(lines -> Series.of(lines.toArray(double[][]::new)).rows());
  }

  private CompletableFuture<double[]> channel(Pass pass, SeriesWindows windows, int channel) {
    int end = windows.series().steps();
    SeriesWindows.Past past = windows.past(channel, end, spec.context());
    return pass.encode(
        windows.window(channel, end, spec.context()),
        List.of(Graphs.TOKENS),
        features -> {
          float[] ahead =
              pass.engine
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
