package io.jepa4j.service.store;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.tensor.Vectors;
import java.util.Set;

/** An item that is checked, before any model runs, in all but its vector. */
public final class Draft {
  private static final int MAX_METADATA_CHARACTERS = 64 << 10;

  /** An item as a store takes it, with the terms that filters find it by. */
  public record Indexed(Item item, Set<String> terms) {}

  private final String id;
  private final JsonNode metadata;
  private final Set<String> terms;

  public Draft(String id, JsonNode metadata) {
    this.id = Item.requireId(id);
    if (!metadata.isObject()) {
      throw Jepa4jException.Kind.INVALID.because(
          "the metadata is not a JSON object. Give one, or leave it out.");
    }
    if (metadata.toString().length() > MAX_METADATA_CHARACTERS) {
      throw Jepa4jException.Kind.TOO_LARGE.because(
          "the metadata is over %,d characters. Keep a reference to it instead.",
          MAX_METADATA_CHARACTERS);
    }
    this.metadata = metadata;
    terms = Terms.of(metadata);
  }

  public Indexed with(float[] vector, byte[] thumbnail) {
    return new Indexed(
        new Item(
            id,
            Item.direction(vector),
            Math.sqrt(Vectors.dot(vector, vector)),
            metadata,
            thumbnail),
        terms);
  }
}
