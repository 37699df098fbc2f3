package io.jepa4j.trainer.run;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonFormat;
import com.fasterxml.jackson.annotation.JsonSetter;
import com.fasterxml.jackson.annotation.Nulls;
import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Card;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.network.Predictor;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.export.family.ImportOptions;
import io.jepa4j.trainer.recipe.Recipe;
import io.jepa4j.trainer.recipe.Recipes;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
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
public record Plan(
    Recipe recipe,
    @JsonFormat(with = JsonFormat.Feature.ACCEPT_SINGLE_VALUE_AS_ARRAY) List<String> data,
    @JsonSetter(nulls = Nulls.AS_EMPTY) List<Double> weights,
    String dataDigest,
    @Nullable Double minutes,
    @Nullable String from,
    @Nullable String teacher,
    @Nullable String validation,
    int ranks) {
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

  /**
   * The model before its first step: new, or the one to start from, with a predictor if it lacks
   * one.
   */
  public static Checkpoint start(Recipe recipe, @Nullable String from) {
    Checkpoint given = from == null ? null : Bundle.open(Path.of(from)).checkpoint();
    Encoder.Spec encoder = given == null ? recipe.encoder() : given.architecture().encoder();
    Preprocessing preprocessing = given == null ? recipe.preprocessing() : given.preprocessing();
    Predictor.Spec predictor = given == null ? null : given.architecture().predictor();
    Architecture architecture =
        new Architecture(
            encoder, requireNonNullElse(predictor, recipe.predictor().spec()), Map.of());
    Weights fresh =
        new Network(architecture, preprocessing.shape())
            .parameters()
            .initial(recipe.training().seed());
    String licence = recipe.card().licence();
    if (given != null && licence.equals(Card.UNSTATED_LICENCE)) {
      licence = given.card().licence(); // Further training does not shed a licence.
    }
    return new Checkpoint(
        architecture,
        preprocessing,
        given == null ? fresh : Weights.union(List.of(fresh, given.weights())),
        new Card(recipe.card().description(), licence, Map.of(), Map.of()));
  }
}
