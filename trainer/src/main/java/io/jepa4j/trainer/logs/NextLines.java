package io.jepa4j.trainer.logs;

import io.jepa4j.core.logs.Windows;
import io.jepa4j.trainer.data.Views;
import io.jepa4j.trainer.loop.Objective;
import io.jepa4j.trainer.mask.Masks;
import io.jepa4j.trainer.objective.IJepa;
import io.jepa4j.trainer.objective.Pretraining;
import io.jepa4j.trainer.torch.TorchOps;
import java.util.List;
import java.util.stream.Stream;

/**
 * Masked prediction with one more pass beside the recipe's masks: from a line's history to that
 * line and those that follow.
 */
record NextLines(IJepa jepa, Windows.Shape shape) implements Pretraining<IJepa.Batch> {
  @Override
  public IJepa.Batch batch(Views views, int index, double progress) {
    IJepa.Batch batch = jepa.batch(views, index, progress);
    int rows = batch.context().size(0);
    int line = shape.before();
    // Surprise asks for the line alone, so the predictor must not come to lean on the other
    // questions.
    int ahead = index % (shape.after() + 1);
    Masks next =
        new Masks(Masks.range(0, line, rows), List.of(Masks.range(line, line + 1 + ahead, rows)));
    return new IJepa.Batch(
        batch.context(),
        batch.target(),
        Stream.concat(Stream.of(next), batch.masks().stream()).toList());
  }

  @Override
  public Objective.Loss loss(TorchOps ops, IJepa.Batch batch) {
    return jepa.loss(ops, batch);
  }

  @Override
  public void afterStep(TorchOps ops, double progress) {
    jepa.afterStep(ops, progress);
  }

  @Override
  public String variableOf(String parameter) {
    return jepa.variableOf(parameter);
  }
}
