package io.jepa4j.core.series;

import io.jepa4j.core.error.Checks;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * The mean and the standard deviation of one channel, measured on training data. Its name may be
 * empty.
 */
public record Scale(String name, double mean, double deviation) {
  public Scale {
    Checks.range("a channel's mean", mean, -Double.MAX_VALUE, Double.MAX_VALUE);
    Checks.range("a channel's deviation", deviation, Double.MIN_NORMAL, Double.MAX_VALUE);
  }

  /** One per channel of some series, which have the same channels. */
  public static List<Scale> of(List<Series> all) {
    return IntStream.range(0, all.get(0).channels()).mapToObj(channel -> of(all, channel)).toList();
  }

  /** A constant channel has the deviation 1, so that it is not blown up. */
  public static Scale of(List<Series> all, int channel) {
    Supplier<DoubleStream> known =
        () ->
            all.stream()
                .flatMapToDouble(series -> Arrays.stream(series.values()[channel]))
                .filter(Double::isFinite);
    double mean = known.get().average().orElse(0);
    double deviation =
        Math.sqrt(known.get().map(value -> (value - mean) * (value - mean)).average().orElse(0));
    List<String> names = all.get(0).names();
    return new Scale(
        names.isEmpty() ? "" : names.get(channel),
        mean,
        deviation > 1e-12 * Math.abs(mean) ? deviation : 1);
  }

  /** A channel without gaps, in standard deviations from the mean. */
  public double[] standardise(Series series, int channel) {
    return Arrays.stream(series.filled(channel, mean))
        .map(value -> (value - mean) / deviation)
        .toArray();
  }

  /** From standard deviations back to the channel's own units. */
  public double restore(double standard) {
    return mean + deviation * standard;
  }
}
