package io.jepa4j.service.store;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.tensor.Vectors;

/** An id and metadata that were validated before any model ran. The vector is added later. */
public final class ValidatedItem {
  private static final int MAX_METADATA_CHARACTERS = 64 << 10;
  private static final int MAX_METADATA_VALUES = 2000;

  private final String id;
  private final JsonNode metadata;

  public ValidatedItem(String id, JsonNode metadata) {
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
    if (Terms.countValues(metadata) > MAX_METADATA_VALUES) {
      throw Jepa4jException.Kind.TOO_LARGE.because(
          "the metadata has over %d values. Keep what searches filter by.", MAX_METADATA_VALUES);
    }
    this.metadata = metadata;
  }

  public IndexedItem with(float[] vector, byte[] thumbnail) {
    double length = Math.sqrt(Vectors.dot(vector, vector));
    return IndexedItem.of(new Item(id, Item.direction(vector), length, metadata, thumbnail));
  }
}
