package io.jepa4j.trainer.objective;

import ai.djl.ndarray.NDArray;
import io.jepa4j.trainer.config.Recipes;
import io.jepa4j.trainer.recipe.PredictorSettings;
import io.jepa4j.trainer.torch.Torch;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.UnaryOperator;

/** The losses of this package, each as a function of [views, batch, width]. */
public final class Formulas {
  private Formulas() {}

  public static Map<String, UnaryOperator<NDArray>> all(
      Torch torch, NDArray directions, NDArray target) {
    Map<String, UnaryOperator<NDArray>> all = new TreeMap<>();
    all.put("sigreg", x -> SigReg.loss(torch, x, directions));
    all.put(
        "vicreg", x -> VicReg.loss(torch, x, Recipes.load("defaults", List.of()).vicreg()).total());
    for (PredictorSettings.Distance distance : PredictorSettings.Distance.values()) {
      all.put(
          distance.name().toLowerCase(Locale.ROOT),
          x -> torch.math().distance(distance, x, target));
    }
    return all;
  }
}
