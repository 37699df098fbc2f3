package io.jepa4j.core.logs;

import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A record with its header taken apart. What a record does not say is empty.
 *
 * @param values those of the header, or a structured record's other fields
 */
record LogEntry(
    Timestamps.@Nullable Found time,
    String level,
    String source,
    String message,
    List<NamedValue> values) {
  /** A structured record's fields, or a plain one's first line with the header still on it. */
  static LogEntry of(LogRecord record) {
    LogEntry structured = StructuredRecords.parse(record.text());
    return structured != null
        ? structured
        : new LogEntry(null, "", "", firstLine(record.text()), List.of());
  }

  static String firstLine(String text) {
    int end = text.indexOf('\n');
    return end < 0 ? text : text.substring(0, end);
  }

  /** The entry found in this one's message, with what only this one knows. */
  LogEntry around(LogEntry inner) {
    return new LogEntry(
        time == null ? inner.time : time,
        inner.level.isEmpty() ? level : inner.level,
        inner.source.isEmpty() ? source : inner.source,
        inner.message,
        values.isEmpty()
            ? inner.values
            : Stream.concat(values.stream(), inner.values.stream()).toList());
  }
}
