package io.jepa4j.trainer.vision.mask;

import io.jepa4j.core.network.Grid;
import io.jepa4j.trainer.mask.Masks;
import io.jepa4j.trainer.recipe.MaskSettings;
import io.jepa4j.trainer.recipe.Recipe;
import java.util.List;

/** A recipe's masks for pictures and clips: I-JEPA's blocks, or V-JEPA's tubes. */
public record ImageMasks(Recipe recipe) implements Masks.Schedule {
  @Override
  public List<Masks.Sampler> at(Grid grid, double progress) {
    MaskSettings settings = recipe.mask().at(progress);
    boolean blocks =
        recipe.objective() == Recipe.Method.IJEPA
            || (recipe.objective().matchesViews() && grid.axes() == 2);
    return blocks
        ? List.of(new MultiBlock(settings, grid))
        : Masks.withFuture(
            settings.tubes().stream().map(tubes -> new Tubes(tubes, grid)), settings, grid);
  }
}
