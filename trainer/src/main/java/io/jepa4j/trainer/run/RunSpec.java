package io.jepa4j.trainer.run;

import com.fasterxml.jackson.annotation.JsonFormat;
import com.fasterxml.jackson.annotation.JsonSetter;
import com.fasterxml.jackson.annotation.Nulls;
import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Card;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.export.family.ImportOptions;
import io.jepa4j.trainer.config.Recipes;
import io.jepa4j.trainer.data.Dataset;
import io.jepa4j.trainer.labels.Columns;
import io.jepa4j.trainer.modality.Design;
import io.jepa4j.trainer.modality.Modalities;
import io.jepa4j.trainer.modality.Modality;
import io.jepa4j.trainer.recipe.Recipe;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Everything that defines a run. It is stored with each checkpoint.
 *
 * @param weights of the sources of data, or none
 * @param dataDigest of the files' names, so that a resumed run notices other data
 * @param minutes the time for the whole run, or null to follow the recipe's length
 * @param from the bundle whose weights the run starts from
 * @param teacher the bundle of a frozen target encoder
 * @param validation the held-out data, or null to keep some back
 * @param ranks how many the run began with
 */
public record RunSpec(
    Recipe recipe,
    @JsonFormat(with = JsonFormat.Feature.ACCEPT_SINGLE_VALUE_AS_ARRAY) List<String> data,
    @JsonSetter(nulls = Nulls.AS_EMPTY) List<Double> weights,
    String dataDigest,
    @Nullable Double minutes,
    @Nullable String from,
    @Nullable String teacher,
    @Nullable String validation,
    int ranks,
    @Nullable String inputColumn,
    @Nullable String labelColumn) {
  public Columns columns() {
    return Columns.of(inputColumn, labelColumn);
  }

  /**
   * With another number of ranks than the run began with, a step takes as many inputs as before, or
   * just over, and no rank takes more at once.
   */
  Recipe recipeFor(int present) {
    if (present == ranks) {
      return recipe;
    }
    int each = (recipe.training().inputsPerStep(ranks) + present - 1) / present;
    int parts = (each + recipe.training().batchSize() - 1) / recipe.training().batchSize();
    return Recipes.with(
        recipe,
        "training.accumulate=" + parts,
        "training.batch_size=" + Math.max(2, (each + parts - 1) / parts));
  }

  @Nullable Checkpoint frozenTeacher() {
    if (teacher == null) {
      return null;
    }
    ImportOptions size = new ImportOptions();
    size.imageSize = recipe.teacher().imageSize() > 0 ? recipe.teacher().imageSize() : null;
    return size.resize(Bundle.open(Path.of(teacher)).checkpoint());
  }

  /** The model before its first step: a new one, or the one to start from. */
  public static Checkpoint start(Recipe recipe, @Nullable String from, Optional<Dataset> train) {
    Modality modality = Modalities.named(recipe.modality());
    Design design =
        from == null
            ? modality.design(recipe, train)
            : modality.adapt(recipe, Bundle.open(Path.of(from)).checkpoint(), train);
    return design.start(recipe.training().seed(), card(recipe, from));
  }

  static Card card(Recipe recipe, @Nullable String from) {
    String licence = recipe.card().licence();
    if (from != null
        && licence.equals(Card.UNSTATED_LICENCE)) { // Further training does not shed a licence.
      licence = Bundle.open(Path.of(from)).manifest().card().licence();
    }
    return new Card(recipe.card().description(), licence, Map.of(), Map.of());
  }
}
