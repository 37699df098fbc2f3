package io.jepa4j.trainer.modality;

import io.jepa4j.core.bundle.Card;
import io.jepa4j.core.bundle.Checkpoint;
import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.network.Architecture;
import io.jepa4j.core.network.Encoder;
import io.jepa4j.core.network.Network;
import io.jepa4j.core.network.Stem;
import io.jepa4j.core.tensor.Weights;
import io.jepa4j.trainer.recipe.Recipe;
import java.util.List;
import java.util.Map;

/**
 * A model before its first step.
 *
 * @param known the weights that do not start at random, such as a trained model's, or statistics of
 *     the data
 */
public record Design(Architecture architecture, Preprocessing preprocessing, Weights known) {
  /** An encoder and the recipe's predictor, both at random. */
  public static Design of(Recipe recipe, Stem.Spec stem, Preprocessing preprocessing) {
    Encoder.Spec encoder = recipe.encoder(stem, preprocessing.shape());
    return new Design(
        new Architecture(encoder, recipe.predictor().spec(), Map.of()),
        preprocessing,
        Weights.of(Map.of()));
  }

  public Checkpoint start(long seed, Card card) {
    Weights fresh = new Network(architecture, preprocessing.shape()).parameters().initial(seed);
    return new Checkpoint(architecture, preprocessing, Weights.union(List.of(fresh, known)), card);
  }
}
