package io.jepa4j.core.logs;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * Gathers lines into records. Where records carry a time, a line without one continues the record
 * before it. Elsewhere, only lines that are indented or belong to a stack trace do.
 */
public final class RecordSplitter {
  static final int MAX_LENGTH = 1 << 16;
  private static final int LOOK_AHEAD = 200;

  /** So many unindented lines without a time are not a message, but another program's output. */
  private static final int MAX_UNSTAMPED_RUN = 100;

  private static final Pattern ESCAPES =
      Pattern.compile(
          "(?:\\x1B|#033|\\\\u001[bB])\\[[0-9;?]*[A-Za-z]|\\x1B\\([A-Z]|\\x1B][^\\x07\\x1B]*\\x07|[\\x00\\uFEFF]");
  private static final Pattern PROSE =
      Pattern.compile("\\p{L}{2}[\\]:]? [\\p{L}/]{2}|\\p{L}{3} /|\\p{IsIdeographic}{2}");
  private static final Pattern TRACE =
      Pattern.compile(
          "Caused by: |Traceback \\(most recent|During handling of the|The above exception was"
              + "|\\.\\.\\. \\d+ (?:more|common)|goroutine \\d+ \\[|[\\])}][,;]?$"
              + "|[\\w.$]*(?:Exception|Error|Throwable)(?::|$)");

  private final int file;
  private final Consumer<LogRecord> sink;
  private final StringBuilder text = new StringBuilder();
  private int start;
  private boolean stamped;
  private int unstampedRun;
  private boolean partial;

  /** How deep the open record is in the braces of a JSON object that is spread over lines. */
  private int depth;

  private RecordSplitter(int file, Consumer<LogRecord> sink) {
    this.file = file;
    this.sink = sink;
  }

  /** Passes on the records of one file's lines, in order. Blank lines belong to none. */
  public static void gather(int file, Iterator<String> lines, Consumer<LogRecord> sink) {
    List<String> first = new ArrayList<>();
    while (first.size() < LOOK_AHEAD && lines.hasNext()) {
      first.add(clean(lines.next()));
    }
    RecordSplitter records = new RecordSplitter(file, sink);
    boolean array = isArray(first);
    boolean mostlyStamped =
        mostlyStamped(first.stream().map(line -> ContainerLine.of(line).printed()).toList());
    for (int i = 0; i < first.size() || lines.hasNext(); i++) {
      String line = i < first.size() ? first.get(i) : clean(lines.next());
      if (array && records.depth == 0) {
        records.addElements(i + 1, line.strip());
      } else {
        records.add(i + 1, ContainerLine.of(line), mostlyStamped);
      }
    }
    records.flush();
  }

  /**
   * Whether a text begins like a log: many of its lines start with a time, or name one in a field.
   */
  public static boolean lookLikeLog(String start) {
    List<String> lines =
        start
            .lines()
            .limit(LOOK_AHEAD)
            .map(RecordSplitter::clean)
            .filter(line -> !line.isBlank() && !isIndented(line))
            .toList();
    long timed = lines.stream().filter(RecordSplitter::isTimedMessage).count();
    return timed > 0 && timed * 3 >= lines.size();
  }

  /** A row of a time series also starts with a time, but has no words. */
  private static boolean isTimedMessage(String line) {
    LogEntry structured = StructuredRecords.parse(line);
    return structured != null
        ? structured.time() != null
        : HeaderField.isStamped(line) && PROSE.matcher(line).find();
  }

  /** A line without its colour codes and other invisible characters. */
  static String clean(String line) {
    for (int i = 0; i < line.length(); i++) {
      char c = line.charAt(i);
      if (c == 0x1B || c == 0 || c == '\uFEFF' || c == '\u00A0' || c == '#' || c == '\\') {
        return ESCAPES.matcher(line).replaceAll("").replace('\u00A0', ' ');
      }
    }
    return line;
  }

  private static boolean isArray(List<String> lines) {
    return lines.stream()
        .map(String::strip)
        .filter(line -> !line.isEmpty())
        .limit(2)
        .collect(Collectors.joining())
        .replace(" ", "")
        .startsWith("[{");
  }

  private static boolean mostlyStamped(List<String> lines) {
    List<String> flush =
        lines.stream().filter(line -> !line.isBlank() && !isIndented(line)).toList();
    return flush.stream().filter(HeaderField::isStamped).count() * 5 >= flush.size();
  }

  private static boolean isIndented(String line) {
    return line.charAt(0) <= ' ';
  }

  /** A line of a file that is one JSON array, outside any of its objects. */
  private void addElements(int number, String line) {
    int from = 0;
    for (int open = line.indexOf('{'); open >= 0; open = line.indexOf('{', from)) {
      begin(number);
      from = followBraces(line, open);
      append(line.substring(open, from));
    }
  }

  private void add(int number, ContainerLine stored, boolean mostlyStamped) {
    String line = stored.printed();
    boolean rest = partial && !text.isEmpty();
    partial = stored.partial();
    if (rest) {
      text.append(line, 0, Math.max(0, Math.min(line.length(), MAX_LENGTH - text.length())));
    }
    if (rest || line.isBlank()) {
      return;
    }
    if (depth > 0 && (isIndented(line) || line.startsWith("}") || line.startsWith("\""))) {
      append(line.substring(0, followBraces(line, 0)));
      return;
    }
    depth = 0;
    boolean json =
        line.startsWith("{\"") || line.startsWith("{ \"") || (line.equals("{") && !stamped);
    boolean timed = !json && (!isIndented(line) || mostlyStamped) && isHeaded(line);
    boolean continues = isIndented(line) || TRACE.matcher(line).lookingAt();
    if (json || timed) {
      unstampedRun = 0;
    } else if (!continues && stamped && mostlyStamped) {
      continues = ++unstampedRun <= MAX_UNSTAMPED_RUN && StructuredRecords.parse(line) == null;
    }
    if (json || timed || !continues || start == 0) {
      begin(number);
      stamped = timed;
      depth = line.equals("{") ? 1 : 0;
      append(stored.whole());
    } else {
      append(line);
    }
  }

  /** An indented line counts only if the time leads it, as in a log that pads its first column. */
  private static boolean isHeaded(String line) {
    return isIndented(line)
        ? HeaderField.firstTime(HeaderField.of(line)) == 0
        : HeaderField.isStamped(line);
  }

  /** Gives the index just past the brace that closes the object, or the line's length. */
  private int followBraces(String line, int from) {
    boolean quoted = false;
    for (int i = from; i < line.length(); i++) {
      char c = line.charAt(i);
      if (quoted && c == '\\') {
        i++;
      } else if (c == '"') {
        quoted = !quoted;
      } else if (!quoted && c == '{') {
        depth++;
      } else if (!quoted && c == '}' && --depth == 0) {
        return i + 1;
      }
    }
    return line.length();
  }

  private void begin(int number) {
    flush();
    start = number;
  }

  private void append(String line) {
    if (text.length() < MAX_LENGTH) {
      text.append(text.isEmpty() ? "" : "\n");
      text.append(line, 0, Math.min(line.length(), MAX_LENGTH - text.length()));
    }
  }

  private void flush() {
    if (!text.isEmpty()) {
      sink.accept(new LogRecord(file, start, text.toString()));
      text.setLength(0);
    }
  }
}
