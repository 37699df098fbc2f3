package io.jepa4j.service.store;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.tensor.Tensor;
import io.jepa4j.core.tensor.Vectors;
import java.io.UncheckedIOException;

/**
 * One entry of a collection.
 *
 * @param unit its vector at length 1, so that a dot product is a cosine
 * @param length the length of the vector as it was given
 * @param thumbnail a JPEG, or no bytes
 */
public record Item(String id, float[] unit, double length, JsonNode metadata, byte[] thumbnail) {
  private static final int MAX_ID_BYTES = 384;

  public static String requireId(String id) {
    // No URL can carry "." or "..", and UTF-8 cannot carry half of a surrogate pair.
    if (id.matches("\\.{0,2}")
        || id.getBytes(UTF_8).length > MAX_ID_BYTES
        || !UTF_8.newEncoder().canEncode(id)) {
      throw INVALID.because(
          "\"%.100s\" cannot be an id. Give text of 1 to %d bytes, other than \".\" and \"..\".",
          id, MAX_ID_BYTES);
    }
    return id;
  }

  /** Scales a vector to length 1. Refuses one that is zero or not finite. */
  public static float[] direction(float[] vector) {
    if (!Tensor.of(vector, vector.length).finite()) {
      throw INVALID.because(
          "the vector holds NaN or a number beyond float32. Give finite numbers.");
    }
    if (Vectors.dot(vector, vector) == 0) {
      throw INVALID.because(
          "the vector is zero, which has no cosine with anything. Give one with a direction.");
    }
    return Vectors.normalize(vector);
  }

  /**
   * The metadata as it is stored. Half of a surrogate pair is escaped, since UTF-8 cannot hold it.
   */
  public String metadataJson() {
    try {
      return new String(Json.MAPPER.writeValueAsBytes(metadata), UTF_8);
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The vector as it was given, to within rounding. */
  public float[] vector() {
    float[] vector = new float[unit.length];
    for (int i = 0; i < vector.length; i++) {
      vector[i] = (float) Math.max(-Float.MAX_VALUE, Math.min(Float.MAX_VALUE, unit[i] * length));
    }
    return vector;
  }
}
