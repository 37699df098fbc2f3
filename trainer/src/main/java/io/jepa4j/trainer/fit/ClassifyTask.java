package io.jepa4j.trainer.fit;

import io.jepa4j.trainer.labels.LabelledFiles;
import io.jepa4j.trainer.modality.FitTask;
import io.jepa4j.trainer.modality.Modalities;
import io.jepa4j.trainer.modality.Modality;
import io.jepa4j.trainer.recipe.Recipe;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Function;

/** {@code fit classify}, which suits every modality. */
public final class ClassifyTask implements FitTask {
  @Override
  public String name() {
    return "classify";
  }

  @Override
  public Optional<Result> run(Request request) {
    Modality modality = Modalities.of(request.model().preprocessing());
    Function<Path, LabelledFiles> read =
        data -> modality.requireLabelled(data, request.data().columns);
    LabelledFiles train = read.apply(request.train());
    Recipe recipe = request.recipes().apply(modality.classifierRecipe(train));
    return Fit.run(
        request,
        recipe,
        new Classification(recipe, request.model(), train, request.validation().map(read)));
  }
}
