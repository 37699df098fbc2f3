package io.jepa4j.trainer.report;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.StringJoiner;

/** One curve over the steps of a run. */
public record Chart(String title, double[] steps, double[] values) {
  private static final int MAX_POINTS = 600;

  /** A chart for each measurement of a log, in the order of their first appearance. */
  public static List<Chart> all(List<JsonNode> metrics) {
    Set<String> names = new LinkedHashSet<>();
    metrics.forEach(line -> line.fieldNames().forEachRemaining(names::add));
    names.removeAll(Set.of("step", "seconds"));
    return names.stream()
        .map(name -> of(name, metrics.stream().filter(line -> line.has(name)).toList()))
        .toList();
  }

  private static Chart of(String name, List<JsonNode> lines) {
    return new Chart(
        name.replace('_', ' '),
        lines.stream().mapToDouble(line -> line.path("step").asDouble()).toArray(),
        lines.stream().mapToDouble(line -> line.path(name).asDouble()).toArray());
  }

  String svg() {
    double least = Arrays.stream(values).min().orElseThrow();
    double most = Arrays.stream(values).max().orElseThrow();
    double last = steps[steps.length - 1];
    StringJoiner points = new StringJoiner(" ");
    for (int i = 0; i < values.length; i += 1 + values.length / MAX_POINTS) {
      double x = 56 + 256 * steps[i] / Math.max(last, 1);
      double y = 150 - 140 * (values[i] - least) / Math.max(most - least, 1e-12);
      points.add(String.format(Locale.ROOT, "%.1f,%.1f", x, y));
    }
    return String.format(
        Locale.ROOT,
        """
        <figure><figcaption>%1$s <b>%2$.3g</b></figcaption>
        <svg viewBox="0 0 320 172" role="img" aria-label="%1$s by step">
        <path d="M56 10V150H312"/><polyline points="%3$s"/>
        <text x="50" y="16">%4$.3g</text><text x="50" y="150">%5$.3g</text><text x="312" y="166">step %6$.0f</text>
        </svg></figure>\
        """,
        Page.escape(title),
        values[values.length - 1],
        points,
        most,
        least,
        last);
  }
}
