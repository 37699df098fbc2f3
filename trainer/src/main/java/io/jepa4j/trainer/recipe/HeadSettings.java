package io.jepa4j.trainer.recipe;

import io.jepa4j.core.error.Checks;

/** The head of a fit, and how its data is used. */
public record HeadSettings(
    HeadType type,
    int depth,
    int width,
    double dice,
    int copies,
    int leastSteps,
    double validation,
    double fineTuneLearningRate,
    int segments,
    int views) {
  public HeadSettings {
    Checks.range("head.segments", segments, 0, 64);
    Checks.range("head.views", views, 1, 5);
    Checks.range("head.depth", depth, 0, 16);
    Checks.range("head.width", width, 8, 4096);
    Checks.range("head.dice", dice, 0, 100);
    Checks.range("head.least_steps", leastSteps, 1, 1e9);
    Checks.range("head.copies", copies, 1, 1000);
    Checks.range("head.validation", validation, 0.001, 0.9);
    Checks.range("head.fine_tune_learning_rate", fineTuneLearningRate, 0, 1);
  }

  /** The heads that can be fitted. */
  public enum HeadType {
    ATTENTIVE,
    LINEAR,
    DECODER,
    CONVOLUTION
  }
}
