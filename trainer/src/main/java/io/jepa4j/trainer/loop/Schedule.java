package io.jepa4j.trainer.loop;

import io.jepa4j.trainer.recipe.Range;
import io.jepa4j.trainer.recipe.Recipe;

/** The learning rate and weight decay, as pure functions of the share of the run that is done. */
record Schedule(Recipe.OptimiserSettings settings) {
  /** A linear warm-up, then half a cosine down. */
  double learningRate(double progress) {
    double peak = settings.learningRate();
    double warmup = settings.warmup();
    return progress < warmup
        ? new Range(Math.min(settings.startLearningRate(), peak), peak).at(progress / warmup)
        : new Range(peak, Math.min(settings.finalLearningRate(), peak))
            .at(ease((progress - warmup) / (1 - warmup)));
  }

  double weightDecay(double progress) {
    return settings.weightDecay().at(ease(progress));
  }

  private static double ease(double share) {
    return (1 - Math.cos(Math.PI * share)) / 2;
  }
}
