package io.jepa4j.trainer.loop;

import ai.djl.ndarray.NDArray;
import io.jepa4j.core.layer.Parameter;
import io.jepa4j.trainer.recipe.OptimiserSettings;
import io.jepa4j.trainer.torch.Torch;
import io.jepa4j.trainer.torch.Variables;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Applies the recipe's rule to each parameter that has a gradient. Biases and norms are not
 * decayed.
 */
final class Optimiser {
  /** One kind of update. Its state is kept among the run's variables. */
  interface Rule {
    /** Adds the state for one parameter. */
    void prepare(Parameter parameter);

    void step(List<String> names, List<NDArray> gradients, double learningRate, double weightDecay);
  }

  private record Group(Rule rule, boolean decayed) {}

  private final Map<Group, List<String>> groups = new LinkedHashMap<>();

  Optimiser(Torch torch, Variables variables, OptimiserSettings settings, boolean bfloat16) {
    Rule usual =
        switch (settings.name()) {
          case ADAMW, ADAM, MUON -> new Adam(torch, variables, settings);
          case SGD -> new Sgd(torch, variables, settings.betas().from());
          case LAMB -> new Lamb(new Adam(torch, variables, settings));
        };
    Rule muon = new Muon(torch, variables, bfloat16 ? Torch.BFLOAT16 : Torch.FLOAT32);
    for (Parameter parameter : variables.learned()) {
      Rule rule =
          settings.name() == OptimiserSettings.OptimiserName.MUON && Muon.suits(parameter)
              ? muon
              : usual;
      rule.prepare(parameter);
      groups
          .computeIfAbsent(
              new Group(rule, parameter.role() == Parameter.Role.WEIGHT),
              unused -> new ArrayList<>())
          .add(parameter.name());
    }
  }

  void step(Gradients gradients, double learningRate, double weightDecay) {
    groups.forEach(
        (group, all) -> {
          List<String> names = all.stream().filter(gradients.byName()::containsKey).toList();
          if (!names.isEmpty()) {
            group
                .rule()
                .step(
                    names,
                    names.stream().map(gradients.byName()::get).toList(),
                    learningRate,
                    group.decayed() ? weightDecay : 0);
          }
        });
  }
}
