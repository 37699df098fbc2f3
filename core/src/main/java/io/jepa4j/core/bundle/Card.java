package io.jepa4j.core.bundle;

import java.util.Map;
import java.util.TreeMap;

/**
 * What people should know about a model. Nothing here changes what it computes.
 *
 * @param provenance where the model came from: its data and recipe, or its source file
 * @param scores measured figures, by name
 */
public record Card(String description, String licence, Map<String, Object> provenance, Map<String, Double> scores) {
  public static final String UNSTATED_LICENCE = "not stated";

  public Card withScores(Map<String, Double> measured) {
    return new Card(description, licence, provenance, measured);
  }
}
