package io.jepa4j.trainer.recipe;

import io.jepa4j.core.error.Checks;

/** The frozen target encoder of {@code --teacher}. */
public record TeacherSettings(int imageSize) {
  public TeacherSettings {
    Checks.range("teacher.image_size", imageSize, 0, 4096);
  }
}
