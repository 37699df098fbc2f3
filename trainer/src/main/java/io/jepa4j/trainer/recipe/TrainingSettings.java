package io.jepa4j.trainer.recipe;

import io.jepa4j.core.error.Checks;

/** The length and housekeeping of a run. */
public record TrainingSettings(
    int batchSize,
    int accumulate,
    int steps,
    double epochs,
    int seed,
    Arithmetic precision,
    double dropout,
    double stochasticDepth,
    double validation,
    double checkpointSeconds,
    int keepCheckpoints,
    double maxUnreadable) {
  public TrainingSettings {
    Checks.range("training.batch_size", batchSize, 2, 65_536);
    Checks.range("training.accumulate", accumulate, 1, 4096);
    Checks.range("training.dropout", dropout, 0, 0.9);
    Checks.range("training.stochastic_depth", stochasticDepth, 0, 0.9);
    Checks.range("training.validation", validation, 0, 0.5);
    Checks.range("training.keep_checkpoints", keepCheckpoints, 1, 100_000);
    Checks.range("training.steps", steps, 0, Integer.MAX_VALUE);
    Checks.range("training.epochs", epochs, 0.001, 1e6);
    Checks.range("training.checkpoint_seconds", checkpointSeconds, 0, 1e9);
    Checks.range("training.max_unreadable", maxUnreadable, 0, 0.9);
  }

  public int inputsPerStep(int ranks) {
    return batchSize * accumulate * ranks;
  }

  /** The length of a run over this many inputs. */
  public int totalSteps(long inputs, int ranks) {
    return steps > 0 ? steps : (int) Math.ceil(epochs * inputs / inputsPerStep(ranks));
  }

  /** The number format of products in training. */
  public enum Arithmetic {
    AUTO,
    BF16,
    FP16,
    FP32
  }
}
