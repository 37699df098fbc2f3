package io.jepa4j.core.logs;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * One of the leading fields of a line, any of which may belong to a header.
 *
 * @param text the field without its brackets or closing colon
 * @param end where the field ends in the line
 * @param time the time, if the field is one
 */
record HeaderField(Kind kind, String text, int end, Timestamps.@Nullable Found time) {
  private static final int MAX_FIELDS = 14;
  private static final Pattern LEVEL_PAIR =
      Pattern.compile("(?i)^(?:level|lvl|severity)=|^\\w+:(?=[a-z]+$)");

  /** What a field looks like. */
  enum Kind {
    TIME,
    LEVEL,
    NUMBER,
    BRACKET,
    /** Ends in a colon, as {@code cron[12]:} does. */
    TAG,
    /** Not a plain word: a logger, a host or an id. */
    NAME,
    /** Punctuation alone. */
    MARK,
    WORD,
    /** In a {@link HeaderFormat}: whatever stands there. */
    ANY
  }

  static List<HeaderField> of(String line) {
    return scan(line, false);
  }

  /** Whether a time stands where a header would have it, and not in the middle of a sentence. */
  static boolean isStamped(String line) {
    return firstTime(scan(line, true)) >= 0;
  }

  /** The index of the header's time, or -1. */
  static int firstTime(List<HeaderField> columns) {
    if (columns.size() > 1
        && columns.get(0).kind == Kind.WORD
        && columns.get(1).kind == Kind.WORD) {
      return -1;
    }
    for (int i = 0; i < Math.min(columns.size(), 6); i++) {
      if (columns.get(i).kind == Kind.TIME) {
        return i;
      }
    }
    return -1;
  }

  private static List<HeaderField> scan(String line, boolean untilTime) {
    List<HeaderField> columns = new ArrayList<>();
    char delimiter = '|';
    int at = skip(line, 0, delimiter);
    while (at < line.length() && columns.size() < MAX_FIELDS) {
      HeaderField column = timeAt(line, at);
      if (column == null) {
        column = field(line, at, delimiter);
      } else if (untilTime) {
        columns.add(column);
        break;
      } else if (column.end + 1 < line.length() && ",;".indexOf(line.charAt(column.end)) >= 0) {
        delimiter = line.charAt(column.end);
      }
      columns.add(column);
      at = skip(line, column.end, delimiter);
    }
    return columns;
  }

  private static int skip(String line, int from, char delimiter) {
    int at = from;
    while (at < line.length() && (line.charAt(at) <= ' ' || line.charAt(at) == delimiter)) {
      at++;
    }
    return at;
  }

  private static @Nullable HeaderField timeAt(String line, int from) {
    int start = afterPriority(line, from);
    boolean enclosed = start < line.length() && "[(\"".indexOf(line.charAt(start)) >= 0;
    start = enclosed ? skip(line, start + 1, ' ') : start;
    Timestamps.Found time = Timestamps.at(line, start);
    if (time == null) {
      return null;
    }
    int end = time.end();
    while (end < line.length() && "])\":".indexOf(line.charAt(end)) >= 0) {
      end++;
    }
    return new HeaderField(Kind.TIME, line.substring(start, time.end()), end, time);
  }

  /** Syslog over the wire puts a number in angle brackets straight before the time. */
  private static int afterPriority(String line, int from) {
    int close = line.charAt(from) == '<' ? line.indexOf('>', from) : -1;
    return close > from && close <= from + 4 ? close + 1 : from;
  }

  private static HeaderField field(String line, int start, char delimiter) {
    boolean bracket = line.charAt(start) == '[';
    int end = start;
    int depth = 0;
    while (end < line.length()) {
      char c = line.charAt(end);
      if (depth == 0 && (c <= ' ' || c == delimiter || (bracket && end > start && c != ':'))) {
        break;
      }
      if (c == '[' && line.indexOf(']', end) > 0) {
        depth++;
      } else if (c == ']' && depth > 0) {
        depth--;
      }
      end++;
    }
    boolean colon = end - start > 1 && line.charAt(end - 1) == ':';
    String text = line.substring(start, colon ? end - 1 : end);
    boolean enclosed = bracket && text.endsWith("]");
    text = enclosed ? text.substring(1, text.length() - 1).strip() : text;
    String level = level(text, enclosed);
    if (!level.isEmpty()) {
      return new HeaderField(Kind.LEVEL, level, end, null);
    }
    Kind kind = enclosed ? Kind.BRACKET : colon ? Kind.TAG : plainKind(text);
    // A word that is fenced off or padded is a field, and not the start of a sentence.
    boolean apart =
        end < line.length()
            && (line.charAt(end) == delimiter
                || line.charAt(end) == '\t'
                || line.startsWith("  ", end));
    return new HeaderField(kind == Kind.WORD && apart ? Kind.NAME : kind, text, end, null);
  }

  private static String level(String text, boolean enclosed) {
    boolean paired = text.indexOf('=') > 0 || (enclosed && text.indexOf(':') > 0);
    return Lexicon.level(paired ? LEVEL_PAIR.matcher(text).replaceFirst("") : text);
  }

  private static Kind plainKind(String text) {
    int letters = 0;
    int digits = 0;
    boolean joined = false;
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c == '=' || c == '"') {
        return Kind.WORD;
      }
      letters += Character.isLetter(c) ? 1 : 0;
      digits += Character.isDigit(c) ? 1 : 0;
      joined |= c == '.' && i + 1 < text.length() && Character.isLetter(text.charAt(i + 1));
    }
    if (letters + digits == 0) {
      return Kind.MARK;
    }
    return digits == text.length() ? Kind.NUMBER : digits > 0 || joined ? Kind.NAME : Kind.WORD;
  }
}
