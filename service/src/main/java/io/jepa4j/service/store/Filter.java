package io.jepa4j.service.store;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Conditions on the {@link Terms} of an item, all of which must hold. */
public record Filter(List<AnyOf> choices, List<Between> ranges) {
  public static final Filter NONE = new Filter(List.of(), List.of());

  private static final int MAX_FIELDS = 64;
  private static final int MAX_CHOICES = 10_000;
  private static final Set<String> BOUNDS = Set.of("gt", "gte", "lt", "lte");

  /** An item has one of these terms. */
  public record AnyOf(List<String> terms) {}

  /** An item has a term from {@code from}, inclusive, to {@code to}, exclusive. */
  public record Between(String from, String to) {}

  /**
   * Reads {@code {"field": value}}, {@code {"field": [any, of]}} and {@code {"field": {"gte": 1,
   * "lt": 5}}}.
   */
  public static Filter parse(JsonNode filter) {
    if (filter.isMissingNode() || filter.isNull()) {
      return NONE;
    }
    if (!filter.isObject() || filter.size() > MAX_FIELDS) {
      throw INVALID.because(
          "the filter must be an object of up to %d fields, such as {\"kind\": \"cat\"}.",
          MAX_FIELDS);
    }
    Filter parsed = new Filter(new ArrayList<>(), new ArrayList<>());
    for (Map.Entry<String, JsonNode> field : filter.properties()) {
      String path = field.getKey();
      JsonNode value = field.getValue();
      if (value.isObject()) {
        parsed.ranges.add(range(path, value));
      } else {
        List<JsonNode> values = value.isArray() ? value.valueStream().toList() : List.of(value);
        if (values.size() > MAX_CHOICES || !values.stream().allMatch(JsonNode::isValueNode)) {
          throw INVALID.because(
              "the filter on \"%.100s\" must list up to %d plain values.", path, MAX_CHOICES);
        }
        parsed.choices.add(
            new AnyOf(values.stream().map(choice -> Terms.exact(path, choice)).toList()));
      }
    }
    return parsed;
  }

  public boolean isEmpty() {
    return choices.isEmpty() && ranges.isEmpty();
  }

  private static Between range(String path, JsonNode bounds) {
    boolean oneKind =
        bounds.valueStream().allMatch(JsonNode::isNumber)
            || bounds.valueStream().allMatch(JsonNode::isTextual);
    if (bounds.isEmpty()
        || !oneKind
        || !bounds.propertyStream().allMatch(bound -> BOUNDS.contains(bound.getKey()))) {
      throw INVALID.because(
          "the range on \"%.100s\" must have gt, gte, lt or lte, all numbers or all text. Name a"
              + " nested field with dots.",
          path);
    }
    // Values are written in hexadecimal, so "!" sorts before any continuation and "~" after all.
    String from = Terms.start(path, bounds.elements().next());
    String to = from + "~";
    for (Map.Entry<String, JsonNode> bound : bounds.properties()) {
      String term =
          Terms.ordered(path, bound.getValue()) + (bound.getKey().matches("gt|lte") ? "!" : "");
      if (bound.getKey().startsWith("g")) {
        from = Collections.max(List.of(from, term));
      } else {
        to = Collections.min(List.of(to, term));
      }
    }
    return new Between(from, to);
  }
}
