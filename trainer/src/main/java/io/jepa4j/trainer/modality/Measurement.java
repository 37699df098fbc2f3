package io.jepa4j.trainer.modality;

import java.util.List;
import java.util.Map;

/**
 * Figures of a model beside their baselines.
 *
 * @param key names them in JSON and in a manifest
 * @param table a header, and rows for people
 * @param warnings what the command says last
 */
public record Measurement(
    String key,
    String title,
    List<List<String>> table,
    Map<String, Double> scores,
    List<String> warnings) {
  public Measurement(
      String key, String title, List<List<String>> table, Map<String, Double> scores) {
    this(key, title, table, scores, List.of());
  }
}
