package io.jepa4j.trainer.series;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.series.RecordingPreprocessing;
import io.jepa4j.core.series.Scale;
import io.jepa4j.core.series.Series;
import io.jepa4j.core.series.SeriesWindows;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.trainer.data.Dataset;
import io.jepa4j.trainer.data.Feed;
import io.jepa4j.trainer.data.Holdout;
import io.jepa4j.trainer.data.Order;
import io.jepa4j.trainer.data.Shuffle;
import io.jepa4j.trainer.data.Views;
import io.jepa4j.trainer.recipe.Recipe;
import io.jepa4j.trainer.series.SeriesFiles.Entry;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.random.RandomGenerator;

/** Long series, cut by time. An input is one channel of one of them, up to some step. */
final class Recordings implements Dataset {
  /**
   * A recording, and the steps at which its inputs may end. What lies before them is only context.
   *
   * @param first the earliest end, which is a number of steps
   * @param last the latest
   */
  record Stretch(Entry entry, int first, int last) {
    int ends() {
      return last - first + 1;
    }
  }

  /** Where an input lies. Its last step is the one before {@code end}. */
  record Place(int recording, int channel, int end) {}

  private final List<Stretch> stretches;
  private final int[] starts;

  Recordings(List<Stretch> all) {
    stretches = all.stream().filter(stretch -> stretch.ends() > 0).toList();
    starts = new int[stretches.size() + 1];
    for (int i = 0; i < stretches.size(); i++) {
      starts[i + 1] =
          Math.addExact(
              starts[i], stretches.get(i).ends() * stretches.get(i).entry().series().channels());
    }
  }

  /** Every window of so many steps; or of half a recording, if it is short. */
  static Recordings of(List<Entry> entries, int window) {
    return new Recordings(
        entries.stream()
            .map(
                entry ->
                    new Stretch(
                        entry,
                        Math.max(1, Math.min(window, entry.series().steps() / 2)),
                        entry.series().steps()))
            .toList());
  }

  /**
   * The scales of the first recording's channels, over all recordings that have the same ones.
   * Steps that are kept back do not count.
   */
  List<Scale> scales() {
    Series first = stretches.get(0).entry().series();
    return Scale.of(
        stretches.stream()
            .map(
                stretch ->
                    stretch.entry().series().slice(0, stretch.last()).inOrderOf(first.names()))
            .filter(
                series ->
                    series.channels() == first.channels() && series.names().equals(first.names()))
            .toList());
  }

  /** The steps of the longest recording. */
  int longest() {
    return stretches.stream().mapToInt(Stretch::last).max().orElse(0);
  }

  Place place(int index) {
    int found = Arrays.binarySearch(starts, index);
    int recording = found >= 0 ? found : -found - 2;
    Stretch stretch = stretches.get(recording);
    int within = index - starts[recording];
    return new Place(recording, within / stretch.ends(), stretch.first() + within % stretch.ends());
  }

  /** Each recording, as a model reads it. */
  List<SeriesWindows> windows(Preprocessing rendering) {
    if (rendering instanceof RecordingPreprocessing recording) {
      return stretches.stream().map(stretch -> recording.open(stretch.entry().series())).toList();
    }
    throw INVALID.because(
        "this works on recordings, and the model was not made for those. Pretrain one with the"
            + " recipe series-recording.");
  }

  @Override
  public int size() {
    return starts[stretches.size()];
  }

  @Override
  public String digest() {
    return SeriesFiles.digest(stretches.stream().map(Stretch::entry).toList());
  }

  @Override
  public String caption(int index) {
    Place place = place(index);
    Entry entry = stretches.get(place.recording()).entry();
    List<String> names = entry.series().names();
    return entry.place().getFileName()
        + ", "
        + (names.isEmpty() ? "channel " + (place.channel() + 1) : names.get(place.channel()))
        + ", up to step "
        + place.end();
  }

  @Override
  public Holdout<Dataset> split(Recipe recipe) {
    Holdout<Recordings> split = splitByTime(recipe.training().validation(), 0);
    return split.validation().size() < MIN_HELD
        ? new Holdout<>(this, new Recordings(List.of()))
        : split.map(part -> part);
  }

  /**
   * Keeps back the latest share of each recording's inputs.
   *
   * @param horizon how many steps after its end an input is scored on. No step is scored on both
   *     sides.
   */
  Holdout<Recordings> splitByTime(double share, int horizon) {
    List<Stretch> earlier = new ArrayList<>();
    List<Stretch> later = new ArrayList<>();
    for (Stretch stretch : stretches) {
      int cut = stretch.last() - (int) (share * stretch.ends());
      earlier.add(new Stretch(stretch.entry(), stretch.first(), cut - Math.max(0, horizon - 1)));
      later.add(new Stretch(stretch.entry(), cut + 1, stretch.last()));
    }
    return new Holdout<>(new Recordings(earlier), new Recordings(later));
  }

  @Override
  public Views views(Feed feed) {
    Order order = new Shuffle(size(), feed.seeds());
    Map<Preprocessing, List<SeriesWindows>> opened = new ConcurrentHashMap<>();
    return new Views() {
      /** Views that need not be aligned end up to an eighth of a window apart. */
      @Override
      public List<Tensor> batch(int index, List<Preprocessing> renderings, boolean aligned) {
        int[] own = feed.own(order, index);
        RandomGenerator random = feed.seeds().stream("shifts", index);
        int[] shifts =
            renderings.stream()
                .mapToInt(rendering -> aligned ? 0 : random.nextInt(1 + rendering.shape()[1] / 8))
                .toArray();
        return Views.stack(
            shifts.length, own, (view, input) -> cut(input, renderings.get(view), shifts[view]));
      }

      @Override
      public Tensor plain(int input, Preprocessing rendering) {
        return cut(input, rendering, 0);
      }

      private Tensor cut(int input, Preprocessing rendering, int earlier) {
        Place place = place(input);
        List<SeriesWindows> windows = opened.computeIfAbsent(rendering, Recordings.this::windows);
        return windows
            .get(place.recording())
            .window(place.channel(), Math.max(1, place.end() - earlier));
      }
    };
  }
}
