package io.jepa4j.trainer.series;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.series.Forecaster;
import io.jepa4j.core.series.SeriesWindows;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.data.Indices;
import io.jepa4j.trainer.data.Seeds;
import io.jepa4j.trainer.labels.Columns;
import io.jepa4j.trainer.series.SeriesFiles.Entry;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/**
 * What a forecaster learns from and is scored on: the past of a channel, and the steps that
 * followed.
 */
final class ForecastWindows {
  private static final int BATCH = 256;
  private static final double MAX_BRIDGED = 1 / 3.0;

  /**
   * Some windows, in training deviations from the mean of each one's history.
   *
   * @param inputs what the encoder sees
   * @param actual [rows, horizon], with NaN where no value was recorded
   * @param targets the same with its gaps bridged, in the rows that were mostly recorded. Scattered
   *     gaps would otherwise leave hardly a whole horizon to learn from.
   */
  record Batch(Tensor inputs, Tensor history, Tensor actual, Tensor targets) {}

  private final Recordings places;
  private final List<SeriesWindows> windows;
  private final Forecaster.Spec spec;

  ForecastWindows(Recordings places, Preprocessing preprocessing, Forecaster.Spec spec) {
    this.places = places;
    this.spec = spec;
    windows = places.windows(preprocessing);
  }

  /** Every place that has a whole context before it and a whole horizon after it. */
  static Recordings places(Path data, Columns columns, Forecaster.Spec spec) {
    List<Entry> entries = SeriesFiles.read(data, columns);
    Recordings places =
        new Recordings(
            entries.stream()
                .map(
                    entry ->
                        new Recordings.Stretch(
                            entry, spec.context(), entry.series().steps() - spec.horizon()))
                .toList());
    if (places.size() == 0) {
      throw INVALID.because(
          "%s has %,d steps, and a forecast of %d from %d needs %d. Give more, or fit with a lower"
              + " --context and --horizon.",
          data,
          entries.stream().mapToInt(entry -> entry.series().steps()).max().orElseThrow(),
          spec.horizon(),
          spec.context(),
          spec.context() + spec.horizon());
    }
    return places;
  }

  int size() {
    return places.size();
  }

  /** Up to so many windows, drawn at random, so that stopping early still leaves a fair sample. */
  Stream<Batch> batches(int most) {
    int[] order = Seeds.permutation(size(), new SplittableRandom(0));
    return Indices.batches(Arrays.copyOf(order, Math.min(most, size())), BATCH).stream()
        .map(this::batch);
  }

  private Batch batch(int[] indices) {
    List<Tensor> inputs = new ArrayList<>();
    List<Tensor> histories = new ArrayList<>();
    Tensor actual = Tensor.zeros(indices.length, spec.horizon());
    Tensor targets = Tensor.zeros(indices.length, spec.horizon());
    for (int row = 0; row < indices.length; row++) {
      Recordings.Place place = places.place(indices[row]);
      SeriesWindows own = windows.get(place.recording());
      SeriesWindows.Past past = own.past(place.channel(), place.end(), spec.context());
      inputs.add(own.window(place.channel(), place.end(), spec.context()));
      histories.add(Tensor.of(past.values(), spec.context()));
      double[] recorded = new double[spec.horizon()];
      Arrays.setAll(recorded, step -> own.recorded(place.channel(), place.end() + step));
      boolean sparse =
          Arrays.stream(recorded).filter(Double::isNaN).count() > MAX_BRIDGED * spec.horizon();
      for (int step = 0; step < spec.horizon(); step++) {
        double target = sparse ? Double.NaN : own.filled(place.channel(), place.end() + step);
        actual.data()[row * spec.horizon() + step] = (float) (recorded[step] - past.level());
        targets.data()[row * spec.horizon() + step] = (float) (target - past.level());
      }
    }
    return new Batch(Tensor.stack(inputs), Tensor.stack(histories), actual, targets);
  }
}
