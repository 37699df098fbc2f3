package io.jepa4j.service.store;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Comparator;

/** An item that a search found, and its cosine with the query. */
public record Hit(String id, float score, JsonNode metadata) {
  /** Best first, and by id among equals. */
  public static final Comparator<Hit> ORDER =
      Comparator.comparingDouble(Hit::score).reversed().thenComparing(Hit::id);
}
