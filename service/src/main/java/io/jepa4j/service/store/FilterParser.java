package io.jepa4j.service.store;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.service.store.Filter.And;
import io.jepa4j.service.store.Filter.AnyOf;
import io.jepa4j.service.store.Filter.Between;
import io.jepa4j.service.store.Filter.Or;
import io.jepa4j.service.store.Terms.ValueType;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Compiles the JSON of a filter to conditions on terms. */
final class FilterParser {
  private static final int MAX_FIELDS = 64;
  private static final int MAX_CHOICES = 10_000;
  private static final Set<String> OPERATORS = Set.of("gt", "gte", "lt", "lte");

  private FilterParser() {}

  static Filter parse(JsonNode filter) {
    if (!filter.isObject() || filter.size() > MAX_FIELDS) {
      throw INVALID.because(
          "the filter must be an object of up to %d fields, such as {\"kind\": \"cat\"}.",
          MAX_FIELDS);
    }
    return new And(
        filter.propertyStream().map(field -> condition(field.getKey(), field.getValue())).toList());
  }

  private static Filter condition(String path, JsonNode value) {
    if (value.isObject()) {
      return range(path, value);
    }
    List<JsonNode> values = value.isArray() ? value.valueStream().toList() : List.of(value);
    if (values.size() > MAX_CHOICES || !values.stream().allMatch(JsonNode::isValueNode)) {
      throw INVALID.because(
          "the filter on \"%.100s\" must list up to %d plain values.", path, MAX_CHOICES);
    }
    return new AnyOf(values.stream().map(choice -> Terms.exact(path, choice)).toList());
  }

  private static Filter range(String path, JsonNode bounds) {
    boolean numbers = bounds.valueStream().allMatch(JsonNode::isNumber);
    if (bounds.isEmpty()
        || !(numbers || bounds.valueStream().allMatch(JsonNode::isTextual))
        || !bounds.propertyStream().allMatch(bound -> OPERATORS.contains(bound.getKey()))) {
      throw INVALID.because(
          "the range on \"%.100s\" must have gt, gte, lt or lte, all numbers or all text. Name a"
              + " nested field with dots.",
          path);
    }
    if (!numbers) {
      return textRange(path, bounds);
    }
    Range range = new Range(path, ValueType.NUMBER);
    bounds.forEachEntry((operator, bound) -> range.narrow(operator, Terms.numberKey(path, bound)));
    return range.toFilter();
  }

  /** Two times compare as instants, and any other two texts by their bytes. */
  private static Filter textRange(String path, JsonNode bounds) {
    Range text = new Range(path, ValueType.TEXT);
    Range timeAsText = new Range(path, ValueType.TIME_AS_TEXT);
    Range instant = new Range(path, ValueType.INSTANT);
    for (Map.Entry<String, JsonNode> bound : bounds.properties()) {
      String operator = bound.getKey();
      String key = Terms.textKey(bound.getValue().asText());
      Optional<String> time = Terms.instantKey(bound.getValue().asText());
      text.narrow(operator, key);
      if (time.isPresent()) {
        instant.narrow(operator, time.get());
        // "2024-05" is before or after a time, and "unknown" is neither. ":" follows "9".
        text.narrow("gte", Terms.textKey("0"));
        text.narrow("lt", Terms.textKey(":"));
      } else {
        timeAsText.narrow(operator, key);
      }
    }
    List<Filter> time =
        Stream.of(timeAsText, instant).filter(range -> range.bounded).map(Range::toFilter).toList();
    return new Or(List.of(text.toFilter(), new And(time)));
  }

  /** The terms of one path and type that lie within some bounds. */
  private static final class Range {
    private final String prefix;
    private String from = "";
    private String to = "~"; // Sorts after every key.
    private boolean bounded;

    Range(String path, ValueType type) {
      prefix = type.prefix(path);
    }

    void narrow(String operator, String key) {
      // KEY! sorts after KEY, and before every longer key that starts with KEY.
      String edge = operator.matches("gt|lte") ? key + "!" : key;
      if (operator.startsWith("g")) {
        from = Collections.max(List.of(from, edge));
      } else {
        to = Collections.min(List.of(to, edge));
      }
      bounded = true;
    }

    Filter toFilter() {
      return new Between(prefix + from, prefix + to);
    }
  }
}
