package io.jepa4j.service.store;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.storage.Json;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A collection's settings, which are fixed when it is made.
 *
 * @param model the name that its model had when it was made; null if clients bring their own
 *     vectors
 * @param fingerprint the fingerprint that a model needs to add to the collection or search it
 */
public record Definition(
    int formatVersion,
    int dimension,
    @Nullable String model,
    @Nullable String fingerprint,
    boolean thumbnails) {
  public static final int FORMAT_VERSION = 2;
  public static final int MAX_DIMENSION = 4096;

  /** Refuses a name that is unsafe as the name of a folder or of an index. */
  public static String requireName(String name) {
    if (!isName(name)) {
      throw INVALID.because(
          "\"%.100s\" cannot name a collection. Use up to 64 lower-case letters, digits, - and _.",
          name);
    }
    return name;
  }

  public static boolean isName(String name) {
    return name.matches("[a-z0-9][a-z0-9_-]{0,63}");
  }

  /** Reads a stored definition. */
  public static Definition parse(String name, JsonNode stored) {
    int version = stored.path("format_version").asInt();
    if (version < 1 || version > FORMAT_VERSION) {
      throw Jepa4jException.Kind.UNAVAILABLE.because(
          "the collection \"%s\" has format version %d, and this jepa4j reads 1 to %d. Upgrade"
              + " jepa4j.",
          name, version, FORMAT_VERSION);
    }
    return Json.MAPPER.convertValue(stored, Definition.class);
  }

  /** This definition once its collection has been migrated to the current format. */
  public Definition migrated() {
    return new Definition(FORMAT_VERSION, dimension, model, fingerprint, thumbnails);
  }

  /** Whether the two agree in dimension, encoder and thumbnails. The model's name may differ. */
  public boolean sameAs(Definition other) {
    return dimension == other.dimension
        && Objects.equals(fingerprint, other.fingerprint)
        && thumbnails == other.thumbnails;
  }
}
