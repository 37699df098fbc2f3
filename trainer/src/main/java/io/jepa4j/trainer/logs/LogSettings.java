package io.jepa4j.trainer.logs;

import com.fasterxml.jackson.annotation.JsonRootName;
import io.jepa4j.core.error.Checks;
import io.jepa4j.core.logs.Windows;
import java.time.Duration;
import java.util.List;

/** How logs are cut into streams and windows, and how their lines are clustered. */
@JsonRootName("logs")
public record LogSettings(
    List<String> streams,
    double gapSeconds,
    int window,
    int ahead,
    int vocabulary,
    double rarity,
    int minClusterSize,
    double resolution,
    int umapDimensions) {
  public LogSettings {
    Checks.range("logs.gap_seconds", gapSeconds, 0, 1e9);
    Checks.range("logs.rarity", rarity, 0, 1);
    Checks.range("logs.min_cluster_size", minClusterSize, 1, 1e9);
    Checks.range("logs.resolution", resolution, 0, 1);
    Checks.range("logs.umap_dimensions", umapDimensions, 0, 32);
    var unused = new Windows.Shape(window, ahead, vocabulary);
  }

  public Windows.Shape shape() {
    return new Windows.Shape(window, ahead, vocabulary);
  }

  public Duration gap() {
    return Duration.ofMillis((long) (1000 * gapSeconds));
  }
}
