package io.jepa4j.trainer.logs;

import io.jepa4j.core.logs.Windows;
import io.jepa4j.trainer.data.Views;
import io.jepa4j.trainer.mask.Masks;
import io.jepa4j.trainer.objective.IJepa;
import io.jepa4j.trainer.objective.Student;
import io.jepa4j.trainer.torch.Variables;
import java.util.List;
import java.util.stream.Stream;

/**
 * Masked prediction with one more pass beside the recipe's masks: from a line's history to that
 * line and those that follow.
 */
final class NextLines extends IJepa {
  private final Windows.Shape shape;

  NextLines(Student student, Variables variables) {
    super(student, variables);
    shape = student.recipe().section(LogSettings.class).shape();
  }

  @Override
  public Batch batch(Views views, int index, double progress) {
    Batch batch = super.batch(views, index, progress);
    int rows = batch.context().size(0);
    int line = shape.before();
    // Surprise asks for the line alone, so the predictor must not rely on being asked for more.
    int ahead = index % (shape.after() + 1);
    Masks next =
        new Masks(Masks.range(0, line, rows), List.of(Masks.range(line, line + 1 + ahead, rows)));
    List<Masks> masks = Stream.concat(Stream.of(next), batch.masks().stream()).toList();
    return new Batch(batch.context(), batch.target(), masks);
  }
}
