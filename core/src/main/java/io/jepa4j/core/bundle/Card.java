package io.jepa4j.core.bundle;

import java.util.HashMap;
import java.util.Map;

/**
 * What people should know about a model. Nothing here changes what it computes.
 *
 * @param provenance where the model came from: its data and recipe, or its source file
 * @param scores measured figures, by name
 */
public record Card(
    String description,
    String licence,
    Map<String, Object> provenance,
    Map<String, Double> scores) {
  public static final String UNSTATED_LICENCE = "not stated";

  /** Adds or replaces scores, each under a prefix. */
  public Card withMoreScores(String prefix, Map<String, Double> measured) {
    Map<String, Double> all = new HashMap<>(scores);
    measured.forEach((name, value) -> all.put(prefix + name, value));
    return withScores(all);
  }

  public Card withSentence(String sentence) {
    return new Card(description + sentence, licence, provenance, scores);
  }

  public Card withScores(Map<String, Double> measured) {
    return new Card(description, licence, provenance, measured);
  }
}
