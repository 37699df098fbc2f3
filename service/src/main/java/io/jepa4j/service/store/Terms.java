package io.jepa4j.service.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.storage.Sha256;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.BiConsumer;

/**
 * Metadata as plain terms of one field. A term is a hashed path, a type, and a key that sorts as
 * the value does. No store needs a schema then, no field can clash with another's type, and a
 * filter means the same everywhere.
 *
 * <p>Terms are stored, so changing one needs a new {@link Definition#FORMAT_VERSION}. Version 2
 * changed only those of times, of long texts, and of integers that no double holds. Each of these
 * now has a term of a form that version 1 never wrote.
 */
public final class Terms {
  private static final int MAX_ORDERED_CHARACTERS = 200;
  private static final HexFormat HEX = HexFormat.of();

  enum ValueType {
    NUMBER('n'),
    TEXT('s'),
    INSTANT('t'),
    /** A time as it was written, for bounds such as "2024-05" that are not times. */
    TIME_AS_TEXT('d'),
    TEXT_HASH('h'),
    /** True, false or null. */
    CONSTANT('c');

    private final char code;

    ValueType(char code) {
      this.code = code;
    }

    String prefix(String path) {
      return Sha256.of(path).substring(0, 16) + code;
    }
  }

  private Terms() {}

  /** The terms that filters find an item with this metadata by. */
  public static Set<String> of(JsonNode metadata) {
    Set<String> terms = new TreeSet<>();
    forEachValue(
        metadata,
        (path, value) -> {
          terms.add(exact(path, value));
          if (value.isTextual()) {
            ValueType type =
                instantKey(value.asText()).isPresent() ? ValueType.TIME_AS_TEXT : ValueType.TEXT;
            terms.add(type.prefix(path) + textKey(value.asText()));
          }
        });
    return terms;
  }

  /** Counts the distinct values of all fields. */
  static int countValues(JsonNode metadata) {
    Set<String> distinct = new HashSet<>();
    forEachValue(metadata, (path, value) -> distinct.add(exact(path, value)));
    return distinct.size();
  }

  /**
   * The term that only an equal value has. 1 equals 1.0, and times are equal if their instants are.
   */
  static String exact(String path, JsonNode value) {
    if (value.isNumber()) {
      return ValueType.NUMBER.prefix(path) + numberKey(path, value);
    }
    String text = value.asText();
    if (!value.isTextual()) {
      return ValueType.CONSTANT.prefix(path) + text;
    }
    if (text.length() > MAX_ORDERED_CHARACTERS) {
      return ValueType.TEXT_HASH.prefix(path) + Sha256.of(text);
    }
    return instantKey(text)
        .map(key -> ValueType.INSTANT.prefix(path) + key)
        .orElseGet(() -> ValueType.TEXT.prefix(path) + textKey(text));
  }

  /** The greatest double that is at most the number, followed by what an integer exceeds it by. */
  static String numberKey(String path, JsonNode number) {
    double floor = number.doubleValue() + 0.0; // Adding 0 turns -0 into 0.
    if (!Double.isFinite(floor)) {
      throw Jepa4jException.Kind.INVALID.because(
          "\"%.100s\" is not a finite number. Give one, or null.", path);
    }
    String excess = "";
    if (number.isIntegralNumber() && !number.bigIntegerValue().equals(integer(floor))) {
      BigInteger exact = number.bigIntegerValue();
      floor = exact.compareTo(integer(floor)) < 0 ? Math.nextDown(floor) : floor;
      String digits = exact.subtract(integer(floor)).toString(16);
      excess = HEX.toHexDigits((byte) digits.length()) + digits; // More digits sort later.
    }
    long bits = Double.doubleToLongBits(floor);
    return HEX.toHexDigits(bits < 0 ? ~bits : bits ^ Long.MIN_VALUE) + excess;
  }

  /** The bytes of a text. A long one is cut, and marked so that it does not equal its own start. */
  static String textKey(String text) {
    return text.length() > MAX_ORDERED_CHARACTERS
        ? textKey(text.substring(0, MAX_ORDERED_CHARACTERS)) + "#"
        : HEX.formatHex(text.getBytes(UTF_8));
  }

  /** The second and its decimal fraction, if the text is a time. */
  static Optional<String> instantKey(String text) {
    return IsoTime.parse(text)
        .map(time -> HEX.toHexDigits(time.epochSecond() ^ Long.MIN_VALUE) + time.fraction());
  }

  /** The value of a whole double. The one below the lowest finite double counts as -2^1024. */
  private static BigInteger integer(double whole) {
    return whole == Double.NEGATIVE_INFINITY
        ? BigInteger.ONE.shiftLeft(Double.MAX_EXPONENT + 1).negate()
        : new BigDecimal(whole).toBigInteger();
  }

  /** Nested objects give dotted paths, and each element of a list has the list's path. */
  private static void forEachValue(JsonNode metadata, BiConsumer<String, JsonNode> action) {
    metadata.forEachEntry((key, value) -> visit(key, value, action));
  }

  private static void visit(String path, JsonNode value, BiConsumer<String, JsonNode> action) {
    if (value.isObject()) {
      value.forEachEntry((key, member) -> visit(path + "." + key, member, action));
    } else if (value.isArray()) {
      value.forEach(element -> visit(path, element, action));
    } else {
      action.accept(path, value);
    }
  }
}
