package io.jepa4j.core.logs;

import io.jepa4j.core.logs.HeaderField.Kind;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * Takes the time, the level and the source off the front of records, by the layouts it has learned.
 */
final class HeaderParser {
  /** Fewer lines say too little about a format, so such files are learned from together. */
  private static final int ENOUGH_LINES = 50;

  private static final Pattern PROCESS = Pattern.compile("\\[\\d+]$");
  private static final Pattern NUMBERED = Pattern.compile("[0-9a-f-]*\\d[0-9a-f-]*");

  private final List<HeaderFormat> layouts;

  HeaderParser(List<HeaderFormat> layouts) {
    this.layouts = layouts;
  }

  /** Adds layouts for the formats, among runs of records from one file each, that are new. */
  HeaderParser extended(List<List<LogRecord>> runs) {
    Set<String> known = layouts.stream().map(HeaderFormat::time).collect(Collectors.toSet());
    Map<List<Object>, List<List<HeaderField>>> formats = new LinkedHashMap<>();
    for (List<LogRecord> run : runs) {
      for (LogRecord record : run) {
        List<HeaderField> line = HeaderField.of(LogEntry.of(record).message());
        String shape = HeaderFormat.timeShape(line);
        if (!known.contains(shape)) {
          int file = run.size() < ENOUGH_LINES ? -1 : record.file();
          formats
              .computeIfAbsent(
                  List.of(shape, HeaderField.firstTime(line), file), key -> new ArrayList<>())
              .add(line);
        }
      }
    }
    Set<HeaderFormat> all = new LinkedHashSet<>(layouts);
    formats.forEach((key, lines) -> all.add(HeaderFormat.learn((String) key.get(0), lines)));
    return new HeaderParser(List.copyOf(all));
  }

  List<HeaderFormat> layouts() {
    return layouts;
  }

  LogEntry parse(LogEntry outer) {
    List<HeaderField> line = HeaderField.of(outer.message());
    String shape = HeaderFormat.timeShape(line);
    int headerLength = HeaderField.firstTime(line) + 1;
    for (HeaderFormat layout : layouts) {
      if (layout.time().equals(shape)) {
        headerLength = Math.max(headerLength, layout.headerLength(line));
      }
    }
    LogEntry entry =
        headerLength == 0
            ? outer
            : outer.around(split(outer.message(), line.subList(0, headerLength)));
    return entry.withRequestIn(outer.message());
  }

  private static LogEntry split(String text, List<HeaderField> header) {
    Timestamps.Found time = null;
    String level = "";
    String source = "";
    List<NamedValue> values = new ArrayList<>();
    for (int i = 0; i < header.size(); i++) {
      HeaderField column = header.get(i);
      if (column.kind() == Kind.TIME) {
        time = time == null ? column.time() : time;
      } else if (column.kind() == Kind.LEVEL) {
        level = column.text();
      } else if (column.kind() != Kind.MARK) {
        addValues(column, "column" + (i + 1), values);
        source = namesSource(column, source) ? sourceOf(column) : source;
      }
    }
    int start = header.get(header.size() - 1).end();
    while (start < text.length() && " \t|,;".indexOf(text.charAt(start)) >= 0) {
      start++;
    }
    LogEntry entry = new LogEntry(time, level, source, text.substring(start), values, null);
    LogEntry payload = StructuredRecords.payload(entry.message());
    return payload == null ? entry : entry.around(payload);
  }

  /**
   * The last name wins. Brackets more often hold a thread or a request, so they are a last resort.
   */
  private static boolean namesSource(HeaderField column, String soFar) {
    return switch (column.kind()) {
      case TAG, WORD -> true;
      case NAME -> soFar.isEmpty() || column.text().chars().noneMatch(Character::isDigit);
      case BRACKET -> soFar.isEmpty() && column.text().chars().noneMatch(Character::isDigit);
      default -> false;
    };
  }

  private static String sourceOf(HeaderField column) {
    String text = column.text();
    return text.chars().noneMatch(Character::isDigit)
        ? text
        : NUMBERED.matcher(PROCESS.matcher(text).replaceFirst("")).replaceAll("*");
  }

  private static void addValues(HeaderField column, String name, List<NamedValue> values) {
    String text = column.text();
    if (column.kind() == Kind.TAG && text.endsWith("]")) {
      values.add(
          new NamedValue("process", text.substring(text.lastIndexOf('[') + 1, text.length() - 1)));
      return;
    }
    int count = 0;
    for (Token token : Token.split(text)) {
      if (token.variable() || token.lead() == Token.Lead.EQUALS) {
        count++;
        values.add(NamedValue.of(token, count == 1 ? name : name + "." + count));
      }
    }
    if (count == 0 && column.kind() != Kind.TAG) {
      values.add(new NamedValue(name, text));
    }
  }
}
