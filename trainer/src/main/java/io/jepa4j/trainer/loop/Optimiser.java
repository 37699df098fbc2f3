package io.jepa4j.trainer.loop;

import io.jepa4j.core.layer.Parameter;
import io.jepa4j.trainer.recipe.Recipe;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.Variables;
import java.util.List;
import java.util.function.Predicate;

/** AdamW for every parameter, or Muon for the matrices and AdamW for the rest. */
final class Optimiser {
  private final Muon muon;
  private final AdamW adam;

  Optimiser(Torch torch, Variables variables, Recipe.OptimiserSettings settings, boolean bfloat16) {
    Predicate<Parameter> byMuon =
        parameter -> settings.name() == Recipe.OptimiserName.MUON && Muon.suits(parameter);
    List<Parameter> learned = variables.learned();
    muon = new Muon(torch, variables, learned.stream().filter(byMuon).toList(), bfloat16);
    adam =
        new AdamW(
            torch, variables, learned.stream().filter(byMuon.negate()).toList(), settings.betas());
  }

  void step(Gradients gradients, double learningRate, double weightDecay) {
    muon.step(gradients, learningRate, weightDecay);
    adam.step(gradients, learningRate, weightDecay);
  }
}
