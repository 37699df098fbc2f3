package io.jepa4j.core.logs;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A kind of value that ties lines into streams.
 *
 * @param names what the log calls it, the commonest first
 */
public record StreamKey(List<String> names) {
  public String name() {
    return names.get(0);
  }

  @Nullable NamedValue find(List<NamedValue> values) {
    for (NamedValue value : values) {
      if (names.contains(value.name())) {
        return value;
      }
    }
    return null;
  }
}
