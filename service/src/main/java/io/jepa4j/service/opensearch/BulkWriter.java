package io.jepa4j.service.opensearch;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.jepa4j.core.error.Jepa4jException;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;

/** Splits writes into bulk requests that the cluster accepts. */
final class BulkWriter {
  /** Half of what the smallest managed clusters accept. A 413 lowers it. */
  private volatile int maxBytes = 5 << 20;

  /** Sends the lines of all writes, in order. Fails as too large only if one write alone is. */
  <T> void write(List<T> writes, Function<T, String> toLines, Consumer<String> send) {
    for (int from = 0; from < writes.size(); ) {
      StringBuilder body = new StringBuilder();
      int bytes = 0;
      int to = from;
      for (; to < writes.size(); to++) {
        String lines = toLines.apply(writes.get(to));
        int added = lines.getBytes(UTF_8).length;
        if (to > from && bytes + added > maxBytes) {
          break;
        }
        body.append(lines);
        bytes += added;
      }
      try {
        send.accept(body.toString());
        from = to;
      } catch (Jepa4jException e) {
        if (e.kind() != Jepa4jException.Kind.TOO_LARGE || to == from + 1) {
          throw e;
        }
        maxBytes = bytes / 2;
      }
    }
  }
}
