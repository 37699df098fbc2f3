package io.jepa4j.trainer.loop;

import io.jepa4j.trainer.recipe.OptimiserSettings;
import io.jepa4j.trainer.recipe.Range;

/** The learning rate and weight decay, as pure functions of the share of the run that is done. */
record Schedule(OptimiserSettings settings) {
  /** The share of the schedule that is done, which may be longer than the run. */
  double stretched(double progress) {
    return progress / settings.scheduleLength();
  }

  /** A linear warm-up, then half a cosine or a straight line down. */
  double learningRate(double progress) {
    double peak = settings.learningRate();
    double warmup = settings.warmup();
    double fallen = (progress - warmup) / (settings.scheduleLength() - warmup);
    return progress < warmup
        ? new Range(Math.min(settings.startLearningRate(), peak), peak).at(progress / warmup)
        : new Range(peak, Math.min(settings.finalLearningRate(), peak))
            .at(settings.decay() == OptimiserSettings.Decay.LINEAR ? fallen : ease(fallen));
  }

  double weightDecay(double progress) {
    return settings.weightDecay().at(ease(stretched(progress)));
  }

  private static double ease(double share) {
    return (1 - Math.cos(Math.PI * share)) / 2;
  }
}
