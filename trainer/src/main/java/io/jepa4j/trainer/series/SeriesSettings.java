package io.jepa4j.trainer.series;

import com.fasterxml.jackson.annotation.JsonRootName;
import io.jepa4j.core.error.Checks;
import io.jepa4j.core.series.SeriesText;
import java.util.List;

/** How a new model reads time series. Without dilations it cuts plain patches. */
@JsonRootName("series")
public record SeriesSettings(SeriesText.Layout layout, int steps, List<Integer> dilations) {
  public SeriesSettings {
    Checks.range("series.steps", steps, 8, 1 << 14);
  }
}
