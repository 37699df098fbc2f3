package io.jepa4j.service.store;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;

/** A condition on the {@link Terms} of an item. */
public sealed interface Filter {
  Filter NONE = new And(List.of());

  /** All of the parts hold. */
  record And(List<Filter> parts) implements Filter {}

  /** At least one of the parts holds. There is at least one part. */
  record Or(List<Filter> parts) implements Filter {}

  /** An item has one of these terms. */
  record AnyOf(List<String> terms) implements Filter {}

  /** An item has a term from {@code from}, inclusive, to {@code to}, exclusive. */
  record Between(String from, String to) implements Filter {}

  /**
   * Reads {@code {"field": value}}, {@code {"field": [any, of]}} and {@code {"field": {"gte": 1,
   * "lt": 5}}}.
   */
  static Filter parse(JsonNode filter) {
    return filter.isMissingNode() || filter.isNull() ? NONE : FilterParser.parse(filter);
  }
}
