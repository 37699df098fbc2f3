package io.jepa4j.service.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.storage.Sha256;
import java.math.BigDecimal;
import java.util.HexFormat;
import java.util.Set;
import java.util.TreeSet;

/**
 * Metadata as plain terms of one field, each a hashed path, a kind and a value. No store needs a
 * schema then, no key can clash with another's type, and a filter means the same everywhere.
 */
final class Terms {
  private static final int MAX_TERMS = 2000;
  private static final int MAX_ORDERED_CHARACTERS = 200;

  private Terms() {}

  /** Nested objects give dotted paths, and a list gives a term for each element. */
  static Set<String> of(JsonNode metadata) {
    Set<String> terms = new TreeSet<>();
    metadata.properties().forEach(field -> collect(field.getKey(), field.getValue(), terms));
    if (terms.size() > MAX_TERMS) {
      throw Jepa4jException.Kind.TOO_LARGE.because(
          "the metadata has over %d values. Keep what searches filter by.", MAX_TERMS);
    }
    return terms;
  }

  /**
   * The term that only an equal value has. 1 equals 1.0, and whole numbers are exact at any size.
   */
  static String exact(String path, JsonNode value) {
    if (value.isNumber()) {
      String ordered = ordered(path, value);
      boolean fits =
          !value.isIntegralNumber()
              || new BigDecimal(value.doubleValue()).compareTo(value.decimalValue()) == 0;
      return fits ? ordered : prefix(path) + "i" + Sha256.of(value.asText());
    }
    if (!value.isTextual()) {
      return prefix(path) + "c" + value.asText(); // true, false or null
    }
    return value.asText().length() <= MAX_ORDERED_CHARACTERS
        ? ordered(path, value)
        : prefix(path) + "h" + Sha256.of(value.asText());
  }

  /** A term that sorts as the number or the text does. */
  static String ordered(String path, JsonNode value) {
    if (value.isTextual()) {
      String text = value.asText();
      return prefix(path)
          + "s"
          + HexFormat.of()
              .formatHex(
                  text.substring(0, Math.min(text.length(), MAX_ORDERED_CHARACTERS))
                      .getBytes(UTF_8));
    }
    if (!Double.isFinite(value.doubleValue())) {
      throw Jepa4jException.Kind.INVALID.because(
          "\"%.100s\" is not a finite number. Give one, or null.", path);
    }
    long bits = Double.doubleToLongBits(value.doubleValue() + 0.0); // Adding 0 turns -0 into 0.
    return prefix(path)
        + "n"
        + HexFormat.of().toHexDigits(bits < 0 ? ~bits : bits ^ Long.MIN_VALUE);
  }

  /** What every ordered term of this path and this value's kind starts with. */
  static String start(String path, JsonNode value) {
    return prefix(path) + (value.isTextual() ? "s" : "n");
  }

  private static void collect(String path, JsonNode value, Set<String> terms) {
    if (value.isObject()) {
      value
          .properties()
          .forEach(field -> collect(path + "." + field.getKey(), field.getValue(), terms));
    } else if (value.isArray()) {
      value.forEach(element -> collect(path, element, terms));
    } else {
      terms.add(exact(path, value));
      if (value.isNumber() || value.isTextual()) {
        terms.add(ordered(path, value));
      }
    }
  }

  private static String prefix(String path) {
    return Sha256.of(path).substring(0, 16);
  }
}
