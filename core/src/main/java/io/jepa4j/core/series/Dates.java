package io.jepa4j.core.series;

import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.Month;
import java.time.ZoneOffset;
import java.time.format.TextStyle;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads a column of dates in whatever spelling. A formatter would need the pattern, which is what
 * nobody says, so a date is taken apart into its time, its month's name and its numbers.
 */
final class Dates {
  private static final int LONGEST = 64;
  private static final Pattern TIME =
      Pattern.compile(
          "(?i)(?<![\\d:])(\\d{1,2}):(\\d\\d)(?::(\\d\\d(?:[.,]\\d+)?))?\\h*(?:([ap])\\.?m\\.?)?\\h*(?:z|utc|gmt)?([-+]\\d\\d:?(?:\\d\\d)?)?");
  private static final Pattern PART = Pattern.compile("\\d+|\\p{L}+");
  private static final Pattern WEEKDAY =
      Pattern.compile("(?i)^(mon|tue|wed|thu|fri|sat|sun)[a-z]*");
  private static final Map<String, Integer> MONTHS = monthNames();

  private Dates() {}

  static boolean isDate(String cell) {
    return !Numerals.isNumber(cell)
        && !(Double.isNaN(seconds(cell, true)) && Double.isNaN(seconds(cell, false)));
  }

  static boolean isTimeOfDay(String cell) {
    return TIME.matcher(cell).matches();
  }

  /**
   * Seconds since 1970, and NaN for what is no date. Whether 01/02 starts with the day is decided
   * for the whole column: by which reading fits more rows, and then by which jumps about less.
   */
  static double[] seconds(List<String> cells) {
    return Stream.of(true, false)
        .map(dayFirst -> cells.stream().mapToDouble(cell -> seconds(cell, dayFirst)).toArray())
        .min(
            Comparator.comparingLong(
                    (double[] times) -> Arrays.stream(times).filter(Double::isNaN).count())
                .thenComparingDouble(Dates::travel))
        .orElseThrow();
  }

  private static double travel(double[] times) {
    return IntStream.range(1, times.length)
        .mapToDouble(i -> Math.abs(times[i] - times[i - 1]))
        .filter(Double::isFinite)
        .sum();
  }

  private static double seconds(String cell, boolean dayFirst) {
    if (cell.length() > LONGEST) {
      return Double.NaN;
    }
    try {
      Matcher time = TIME.matcher(cell);
      boolean timed = time.find();
      LocalDate day =
          day(
              timed ? cell.substring(0, time.start()) + " " + cell.substring(time.end()) : cell,
              dayFirst);
      return day == null
          ? Double.NaN
          : day.toEpochDay() * 86_400.0 + (timed ? sinceMidnight(time) : 0);
    } catch (DateTimeException | NumberFormatException outOfRange) {
      return Double.NaN;
    }
  }

  private static double sinceMidnight(Matcher time) {
    int hour = Integer.parseInt(time.group(1));
    if (time.group(4) != null) {
      hour = hour % 12 + (time.group(4).equalsIgnoreCase("p") ? 12 : 0);
    }
    return hour * 3600
        + Integer.parseInt(time.group(2)) * 60
        + (time.group(3) == null ? 0 : Double.parseDouble(time.group(3).replace(',', '.')))
        - (time.group(5) == null ? 0 : ZoneOffset.of(time.group(5)).getTotalSeconds());
  }

  private static @Nullable LocalDate day(String text, boolean dayFirst) {
    List<String> parts = new ArrayList<>();
    int month = 0;
    for (Matcher each = PART.matcher(WEEKDAY.matcher(text).replaceFirst("")); each.find(); ) {
      String part = each.group().toLowerCase(Locale.ROOT);
      if (part.matches("(19|20)\\d{6}")) {
        parts.addAll(List.of(part.substring(0, 4), part.substring(4, 6), part.substring(6)));
      } else if (Character.isDigit(part.charAt(0))) {
        parts.add(part);
      } else {
        month = MONTHS.getOrDefault(part, month);
      }
    }
    if (parts.isEmpty()) {
      return null;
    }
    boolean yearFirst = parts.get(0).length() == 4;
    String year = parts.remove(yearFirst ? 0 : parts.size() - 1);
    int[] rest = parts.stream().mapToInt(Integer::parseInt).toArray();
    int known = rest.length + (month > 0 ? 1 : 0);
    if (known > 2
        || known == 0
        || !(year.length() == 4 || (year.length() == 2 && (known == 2 || month > 0)))) {
      return null;
    }
    int number = Integer.parseInt(year);
    int full = year.length() == 4 ? number : number + (number < 69 ? 2000 : 1900);
    if (known == 1 || month > 0) {
      return LocalDate.of(full, month > 0 ? month : rest[0], known == 1 ? 1 : rest[0]);
    }
    return dayFirst && !yearFirst
        ? LocalDate.of(full, rest[1], rest[0])
        : LocalDate.of(full, rest[0], rest[1]);
  }

  private static Map<String, Integer> monthNames() {
    Map<String, Integer> names = new HashMap<>();
    for (String language : List.of("en", "de", "fr", "es", "it", "pt", "nl")) {
      for (Month month : Month.values()) {
        for (TextStyle style :
            List.of(TextStyle.FULL, TextStyle.SHORT, TextStyle.SHORT_STANDALONE)) {
          names.put(
              month
                  .getDisplayName(style, Locale.forLanguageTag(language))
                  .toLowerCase(Locale.ROOT)
                  .replace(".", ""),
              month.getValue());
        }
      }
    }
    return Map.copyOf(names);
  }
}
