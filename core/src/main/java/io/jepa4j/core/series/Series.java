package io.jepa4j.core.series;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.table.Numbers;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Channels sampled at the same, evenly spaced steps. The arrays are shared, not copied: do not
 * modify them.
 *
 * @param names those of the channels, or none
 * @param values [channel][step], with NaN where one is missing
 */
public record Series(List<String> names, double[][] values) {
  /** Squares and sums of larger numbers would overflow. */
  private static final double MAX_MAGNITUDE = 1e100;

  public Series {
    names = List.copyOf(names);
    if (Arrays.stream(values).flatMapToDouble(Arrays::stream).allMatch(Double::isNaN)) {
      throw Jepa4jException.Kind.INVALID.because(
          "the series holds no numbers. Give one or more for each step.");
    }
    if (Arrays.stream(values)
        .flatMapToDouble(Arrays::stream)
        .anyMatch(value -> Math.abs(value) > MAX_MAGNITUDE)) {
      throw Jepa4jException.Kind.UNSUITABLE.because(
          "the series holds a number beyond 1e100. Scale it down, or leave missing values empty.");
    }
  }

  /** Unnamed channels. Those that are shorter than the longest have their ends missing. */
  public static Series of(double[]... channels) {
    int steps = Arrays.stream(channels).mapToInt(channel -> channel.length).max().orElse(0);
    double[][] values = new double[channels.length][];
    for (int i = 0; i < values.length; i++) {
      values[i] = Arrays.copyOf(channels[i], steps);
      Arrays.fill(values[i], channels[i].length, steps, Double.NaN);
    }
    return new Series(List.of(), values);
  }

  public int channels() {
    return values.length;
  }

  public int steps() {
    return values[0].length;
  }

  /** These channels, in this order. */
  public Series select(int... channels) {
    return new Series(
        names.isEmpty() ? names : Arrays.stream(channels).mapToObj(names::get).toList(),
        Arrays.stream(channels).mapToObj(channel -> values[channel]).toArray(double[][]::new));
  }

  /**
   * The channels of these names, if it has them all and they differ. Otherwise this series as it
   * is.
   */
  public Series inOrderOf(List<String> wanted) {
    boolean named =
        !wanted.isEmpty()
            && Set.copyOf(wanted).size() == wanted.size()
            && names.containsAll(wanted);
    return named ? select(wanted.stream().mapToInt(names::indexOf).toArray()) : this;
  }

  /** The steps from one up to, but without, another. */
  public Series slice(int from, int to) {
    return new Series(
        names,
        Arrays.stream(values)
            .map(channel -> Arrays.copyOfRange(channel, from, to))
            .toArray(double[][]::new));
  }

  /**
   * One channel without gaps. A straight line bridges each, and the nearest value reaches out to
   * the ends.
   *
   * @param otherwise the value of a channel that has none
   */
  public double[] filled(int channel, double otherwise) {
    double[] line = values[channel].clone();
    int known = -1;
    for (int step = 0; step < line.length; step++) {
      if (!Double.isNaN(line[step])) {
        for (int gap = known + 1; gap < step; gap++) {
          line[gap] =
              known < 0
                  ? line[step]
                  : line[known] + (line[step] - line[known]) * (gap - known) / (step - known);
        }
        known = step;
      }
    }
    Arrays.fill(line, known + 1, line.length, known < 0 ? otherwise : line[known]);
    return line;
  }

  /** The values as [step][channel]. */
  public double[][] rows() {
    return IntStream.range(0, steps())
        .mapToObj(step -> Arrays.stream(values).mapToDouble(channel -> channel[step]).toArray())
        .toArray(double[][]::new);
  }

  /** This series as an input of a model: a table if its channels have names, and else JSON. */
  public byte[] bytes() {
    if (names.isEmpty()
        || steps() == 1
        || names.stream().anyMatch(name -> Numbers.isNumber(name) || Numbers.isMissing(name))) {
      return Arrays.deepToString(rows()).replace("NaN", "null").getBytes(UTF_8);
    }
    StringBuilder table = new StringBuilder("step");
    names.forEach(name -> table.append("\t\"").append(name.replace("\"", "\"\"")).append('"'));
    double[][] rows = rows();
    for (int step = 0; step < rows.length; step++) {
      table.append('\n').append(step);
      Arrays.stream(rows[step]).forEach(value -> table.append('\t').append(value));
    }
    return table.toString().getBytes(UTF_8);
  }
}
