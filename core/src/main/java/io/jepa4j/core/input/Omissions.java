package io.jepa4j.core.input;

import java.util.List;
import java.util.Map;

/**
 * Where an input and a model did not fit, although the model could answer.
 *
 * @param truncated whether a part of the input was left out
 * @param missing the names of what the model reads and the input lacks, by their kind, such as
 *     {@code genes}
 */
public record Omissions(boolean truncated, Map<String, List<String>> missing) {
  public static final Omissions NONE = new Omissions(false, Map.of());
}
