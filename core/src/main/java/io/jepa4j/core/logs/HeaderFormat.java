package io.jepa4j.core.logs;

import io.jepa4j.core.logs.HeaderField.Kind;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * The header of one log format: the leading columns that look alike in nearly all its lines.
 *
 * @param time the shape of its time, such as {@code 0-0-0 0:0:0}; empty if it has none
 */
record HeaderFormat(String time, List<Kind> columns) {
  private static final double NEARLY_ALL = 0.8;
  private static final List<Kind> STRUCTURAL =
      List.of(Kind.TAG, Kind.BRACKET, Kind.NUMBER, Kind.NAME, Kind.MARK);

  /** The shape of a line's time. Lines that differ in it were written by different programs. */
  static String timeShape(List<HeaderField> line) {
    int index = HeaderField.firstTime(line);
    if (index < 0) {
      return "";
    }
    StringBuilder shape = new StringBuilder(" ");
    String text = line.get(index).text();
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      char kind = Character.isDigit(c) ? '0' : Character.isLetter(c) ? 'a' : c;
      if (kind != shape.charAt(shape.length() - 1)) {
        shape.append(kind);
      }
    }
    return shape.substring(1);
  }

  /**
   * Learns from lines of one format. Each distinct shape of line has one vote, so that a message
   * which makes up most of a log is not taken for a part of the header.
   */
  static HeaderFormat learn(String time, Collection<List<HeaderField>> lines) {
    Set<List<Kind>> shapes = new HashSet<>();
    lines.forEach(line -> shapes.add(line.stream().map(HeaderField::kind).toList()));
    List<Kind> columns = anchored(shapes, !time.isEmpty());
    while (!columns.isEmpty() && !columns.contains(Kind.TAG)) {
      int next = columns.size();
      Optional<Kind> kind =
          usuallyTagged(shapes, next)
              ? Optional.of(Kind.TAG)
              : STRUCTURAL.stream().filter(k -> usual(shapes, next, k)).findFirst();
      boolean host = !columns.contains(Kind.LEVEL) && usual(shapes, next + 1, Kind.TAG);
      if (kind.isEmpty() && !host && !usual(shapes, next + 1, Kind.MARK)) {
        break;
      }
      columns.add(host && kind.orElse(Kind.ANY) != Kind.TAG ? Kind.ANY : kind.orElse(Kind.ANY));
    }
    return new HeaderFormat(time, List.copyOf(columns));
  }

  /** Everything up to the level or the last time is header, whatever it looks like. */
  private static List<Kind> anchored(Set<List<Kind>> shapes, boolean stamped) {
    List<Kind> columns = new ArrayList<>();
    for (int i = 0; i < (stamped ? 10 : 2); i++) {
      boolean time = stamped && usual(shapes, i, Kind.TIME);
      boolean level = !columns.contains(Kind.LEVEL) && usual(shapes, i, Kind.LEVEL);
      boolean further = columns.contains(Kind.TIME) && i > columns.size() + 2;
      if ((time || level) && (!further || shapes.size() > 3)) {
        columns.addAll(Collections.nCopies(i - columns.size(), Kind.ANY));
        columns.add(time ? Kind.TIME : Kind.LEVEL);
      }
      if (columns.contains(Kind.TIME)
          && (columns.contains(Kind.LEVEL) || usual(shapes, i, Kind.TAG))) {
        break;
      }
    }
    return columns;
  }

  private static boolean usual(Set<List<Kind>> shapes, int index, Kind kind) {
    return share(shapes, index, List.of(kind)) >= NEARLY_ALL;
  }

  /** Some of the tags may be two words long. */
  private static boolean usuallyTagged(Set<List<Kind>> shapes, int index) {
    double plain = share(shapes, index, List.of(Kind.TAG));
    return plain >= 0.5 && plain + share(shapes, index, List.of(Kind.WORD, Kind.TAG)) >= NEARLY_ALL;
  }

  /** The share of the shapes that have these kinds from an index on. */
  private static double share(Set<List<Kind>> shapes, int index, List<Kind> kinds) {
    int end = index + kinds.size();
    long having =
        shapes.stream()
            .filter(shape -> end <= shape.size() && shape.subList(index, end).equals(kinds))
            .count();
    return (double) having / shapes.size();
  }

  /**
   * How many of a line's columns are header by this layout: fewer where the line departs from it.
   */
  int headerLength(List<HeaderField> line) {
    int headerLength = 0;
    for (int i = 0; i < Math.min(columns.size(), line.size()); i++) {
      Kind expected = columns.get(i);
      if (expected == line.get(i).kind()) {
        headerLength = i + 1;
      } else if (expected == Kind.TAG
          && i + 1 < line.size()
          && line.get(i + 1).kind() == Kind.TAG) {
        return i + 2; // A program's name may hold a space.
      } else if (expected != Kind.ANY) {
        break;
      }
    }
    return headerLength;
  }
}
