package io.jepa4j.trainer.loop;

import io.jepa4j.core.tensor.Weights;
import java.util.Map;

/** Where a loop leaves its checkpoints and measurements. */
public interface Journal {
  /** Replaces the checkpoint. */
  void save(Weights state, Position position);

  void log(Map<String, Number> metrics);
}
