package io.jepa4j.trainer.loop;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.tensor.Weights;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Where a loop leaves its checkpoints and measurements. */
public interface Journal {
  /** Replaces the checkpoint. */
  void save(Weights state, Position position);

  void log(Map<String, Number> metrics);

  /** Keeps measurements and no checkpoints, since a fit is short and is not resumed. */
  final class InMemory implements Journal {
    private final List<JsonNode> lines = new ArrayList<>();

    @Override
    public void save(Weights state, Position position) {}

    @Override
    public void log(Map<String, Number> metrics) {
      lines.add(Json.MAPPER.valueToTree(metrics));
    }

    public List<JsonNode> lines() {
      return lines;
    }
  }
}
