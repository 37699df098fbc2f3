package io.jepa4j.trainer.report;

import static io.jepa4j.trainer.message.Messages.format;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One curve over the steps of a run, and the same measurement of a baseline if the run trained one.
 */
public record Chart(String title, Curve curve, @Nullable Curve baseline) {
  private static final String BASELINE = "baseline_";
  private static final int MAX_POINTS = 600;

  /** Values by step. */
  record Curve(double[] steps, double[] values) {
    static Curve of(String name, List<JsonNode> metrics) {
      List<JsonNode> lines = metrics.stream().filter(line -> line.has(name)).toList();
      return new Curve(
          lines.stream().mapToDouble(line -> line.path("step").asDouble()).toArray(),
          lines.stream().mapToDouble(line -> line.path(name).asDouble()).toArray());
    }

    double last() {
      return values[values.length - 1];
    }

    String points(java.util.DoubleSummaryStatistics range, double lastStep) {
      java.util.StringJoiner points = new java.util.StringJoiner(" ");
      for (int i = 0; i < values.length; i += 1 + values.length / MAX_POINTS) {
        double x = 56 + 256 * steps[i] / Math.max(lastStep, 1);
        double y =
            150
                - 140
                    * (values[i] - range.getMin())
                    / Math.max(range.getMax() - range.getMin(), 1e-12);
        points.add(format("%.1f,%.1f", x, y));
      }
      return points.toString();
    }
  }

  /** A chart for each measurement of a log, in the order of their first appearance. */
  public static List<Chart> all(List<JsonNode> metrics) {
    Set<String> names = new LinkedHashSet<>();
    metrics.forEach(line -> line.fieldNames().forEachRemaining(names::add));
    names.removeAll(Set.of("step", "seconds"));
    return names.stream()
        .filter(name -> !name.contains(BASELINE))
        .map(
            name -> {
              String other = name.replaceFirst("^(validation_)?", "$1" + BASELINE);
              return new Chart(
                  name.replace('_', ' '),
                  Curve.of(name, metrics),
                  names.contains(other) ? Curve.of(other, metrics) : null);
            })
        .toList();
  }

  String svg() {
    java.util.DoubleSummaryStatistics range =
        Stream.concat(Stream.of(curve), Stream.ofNullable(baseline))
            .flatMapToDouble(one -> Arrays.stream(one.values()))
            .summaryStatistics();
    double lastStep = curve.steps()[curve.steps().length - 1];
    return format(
        """
        <figure><figcaption>%1$s <b>%2$.3g</b>%7$s</figcaption>
        <svg viewBox="0 0 320 172" role="img" aria-label="%1$s by step">
        <path d="M56 10V150H312"/>%8$s<polyline points="%3$s"/>
        <text x="50" y="16">%4$.3g</text><text x="50" y="150">%5$.3g</text><text x="312" y="166">step %6$.0f</text>
        </svg></figure>\
        """,
        Page.escape(title),
        curve.last(),
        curve.points(range, lastStep),
        range.getMax(),
        range.getMin(),
        lastStep,
        baseline == null ? "" : format("<br>dashed: baseline, %.3g", baseline.last()),
        baseline == null
            ? ""
            : "<polyline class=\"baseline\" points=\"" + baseline.points(range, lastStep) + "\"/>");
  }
}
