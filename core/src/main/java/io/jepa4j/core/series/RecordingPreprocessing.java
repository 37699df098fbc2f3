package io.jepa4j.core.series;

import io.jepa4j.core.error.Checks;
import java.util.List;
import java.util.stream.IntStream;

/**
 * For a series that goes on, such as a sensor's. The encoder sees a window of one channel at a
 * time, less the window's mean, so a model takes any number of channels and is not thrown by a
 * drifting level.
 */
public record RecordingPreprocessing(int steps, List<Scale> channels)
    implements SeriesPreprocessing {
  public RecordingPreprocessing {
    channels = List.copyOf(channels);
    Checks.range("the steps of a window", steps, 8, 1 << 14);
    Checks.range("the number of channels", channels.size(), 1, 1 << 16);
  }

  @Override
  public int[] shape() {
    return new int[] {1, steps};
  }

  @Override
  public SeriesWindows open(Series series) {
    return new SeriesWindows(
        series,
        IntStream.range(0, series.channels()).mapToObj(channel -> scale(series, channel)).toList(),
        steps);
  }

  /**
   * The scale of the training channel of this name, or else in this place. Any other channel is
   * measured on itself.
   */
  private Scale scale(Series series, int channel) {
    String name = series.names().isEmpty() ? "" : series.names().get(channel);
    List<Scale> namesakes =
        channels.stream()
            .filter(scale -> !name.isEmpty() && scale.name().equalsIgnoreCase(name))
            .toList();
    if (namesakes.size() == 1) {
      return namesakes.get(0);
    }
    boolean inPlace =
        series.channels() == channels.size()
            && (isNoName(name, channel)
                || isNoName(channels.get(channel).name(), channel)
                || !namesakes.isEmpty());
    return inPlace ? channels.get(channel) : Scale.of(List.of(series), channel);
  }

  /** pandas names a column without a name by its place. */
  private static boolean isNoName(String name, int channel) {
    return name.isEmpty() || name.equals(Integer.toString(channel));
  }
}
