package io.jepa4j.trainer.recipe;

import io.jepa4j.core.error.Checks;

/** The optimiser and its schedules. */
public record OptimiserSettings(
    OptimiserName name,
    double learningRate,
    double startLearningRate,
    double finalLearningRate,
    double warmup,
    Decay decay,
    double scheduleLength,
    Range weightDecay,
    Range betas,
    double epsilon,
    double clip) {
  public OptimiserSettings {
    Checks.range("optimiser.learning_rate", learningRate, 0, Float.MAX_VALUE);
    Checks.range("optimiser.start_learning_rate", startLearningRate, 0, 1);
    Checks.range("optimiser.final_learning_rate", finalLearningRate, 0, 1);
    Checks.range("optimiser.warmup (a share of the run)", warmup, 0, 0.9);
    Checks.range("optimiser.schedule_length", scheduleLength, 1, 100);
    Checks.range("optimiser.epsilon", epsilon, 1e-20, 1);
    weightDecay.check("optimiser.weight_decay", 0, 10);
    betas.check("optimiser.betas", 0, 0.99999);
    Checks.range("optimiser.clip", clip, 0, 1e9);
  }

  /** The optimisers. */
  public enum OptimiserName {
    ADAMW,
    ADAM,
    SGD,
    LAMB,
    MUON
  }

  /** How the learning rate falls. */
  public enum Decay {
    COSINE,
    LINEAR
  }
}
