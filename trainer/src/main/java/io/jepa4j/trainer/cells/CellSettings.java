package io.jepa4j.trainer.cells;

import com.fasterxml.jackson.annotation.JsonRootName;
import io.jepa4j.core.error.Checks;
import java.util.List;

/** How a screen's annotations are read, and how its predictor is trained. */
@JsonRootName("cells")
public record CellSettings(
    int genes,
    List<String> controls,
    String type,
    String batchColumn,
    int group,
    double changeWeight,
    double latentWeight,
    double forget) {
  public CellSettings {
    Checks.range("cells.genes", genes, 2, 100_000);
    Checks.range("cells.group", group, 1, 4096);
    Checks.range("cells.change_weight", changeWeight, 0, 1e6);
    Checks.range("cells.latent_weight", latentWeight, 0, 1e6);
    Checks.range("cells.forget", forget, 0, 1);
  }
}
