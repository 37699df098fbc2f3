package io.jepa4j.core.logs;

import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A record with its header taken apart. What a record does not say is empty.
 *
 * @param values those of the header, or a structured record's other fields
 * @param request what it says if it is a record of an access log
 */
record LogEntry(
    Timestamps.@Nullable Found time,
    String level,
    String source,
    String message,
    List<NamedValue> values,
    @Nullable WebRequest request) {
  /** What a program logged, without the prefix that a container runtime may have given it. */
  static LogEntry of(LogRecord record) {
    int prefix = ContainerLine.prefixLength(record.text());
    LogEntry printed = of(record.text().substring(prefix));
    return prefix == 0
        ? printed
        : new LogEntry(Timestamps.at(record.text(), 0), "", "", "", List.of(), null)
            .around(printed);
  }

  /** A structured record's fields, or a plain one's first line with the header still on it. */
  static LogEntry of(String text) {
    LogEntry structured = StructuredRecords.parse(text);
    return structured != null
        ? structured
        : new LogEntry(null, "", "", firstLine(text), List.of(), null);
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
            : Stream.concat(values.stream(), inner.values.stream()).toList(),
        inner.request == null ? request : inner.request);
  }

  /** This entry with the request, if any, that its message records. */
  LogEntry withRequestIn(String line) {
    return request != null
        ? this
        : new LogEntry(time, level, source, message, values, WebRequest.inLine(line, message));
  }
}
