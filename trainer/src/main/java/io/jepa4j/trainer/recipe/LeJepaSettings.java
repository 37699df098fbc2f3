package io.jepa4j.trainer.recipe;

import io.jepa4j.core.error.Checks;
import java.util.List;

/** LeJEPA's views, projector and regulariser. */
public record LeJepaSettings(int views, double lambda, List<Integer> projector, int directions) {
  public LeJepaSettings {
    Checks.range("lejepa.views", views, 2, 16);
    Checks.range("lejepa.lambda", lambda, 0, 1);
    Checks.range("the length of lejepa.projector", projector.size(), 1, 8);
    projector.forEach(width -> Checks.range("lejepa.projector", width, 1, 16_384));
    Checks.range("lejepa.directions", directions, 1, 16_384);
  }
}
