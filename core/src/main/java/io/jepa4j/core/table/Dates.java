package io.jepa4j.core.table;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import java.time.LocalDate;
import java.time.Month;
import java.time.Year;
import java.time.format.TextStyle;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads dates in whatever spelling. A formatter would need the pattern, which no file states, so a
 * date is taken apart into its time, its month's name and its numbers.
 */
public final class Dates {
  static final int INVALID = Integer.MIN_VALUE;

  private static final int MAX_LENGTH = 64;
  private static final Pattern TIME =
      Pattern.compile(
          "(?i)(?<![\\d:])(\\d\\d?):(\\d\\d?)(?::(\\d\\d?(?:[.,:]\\d+)?))?\\h*(?:([ap])\\.?m\\.?)?\\h*"
              + "(z|utc|gmt)?(?:([-+])(\\d\\d):?(\\d\\d)?)?");
  private static final Pattern PART =
      Pattern.compile("((?:19|20)\\d\\d)(\\d\\d)(\\d\\d)(?!\\d)|\\d+|\\p{L}+");
  private static final Map<String, Integer> MONTHS = monthNames();

  /** How a date such as 01/02/03 may be meant. */
  enum Order {
    DAY_FIRST,
    MONTH_FIRST,
    YEAR_FIRST
  }

  /**
   * A date as it is written, and its time of day.
   *
   * @param seconds since that day's midnight, less any offset from UTC
   * @param zoned whether the time states its offset
   */
  public record DateTime(String date, double seconds, boolean zoned) {}

  private Dates() {}

  public static boolean isDate(String cell) {
    return cell.length() <= MAX_LENGTH
        && !Numbers.isNumber(cell)
        && Arrays.stream(days(split(cell).date())).anyMatch(day -> day != INVALID);
  }

  public static boolean isTimeOfDay(String cell) {
    return cell.length() <= MAX_LENGTH && TIME.matcher(cell).matches();
  }

  /** Takes the time of day, if there is one, out of a cell. */
  public static DateTime split(String cell) {
    Matcher time = TIME.matcher(cell);
    if (cell.length() > MAX_LENGTH || !time.find()) {
      return new DateTime(cell, 0, false);
    }
    int hour = Integer.parseInt(time.group(1));
    if (time.group(4) != null) {
      hour = hour % 12 + (time.group(4).equalsIgnoreCase("p") ? 12 : 0);
    }
    double offset = 3600 * number(time.group(7)) + 60 * number(time.group(8));
    return new DateTime(
        cell.substring(0, time.start()) + " " + cell.substring(time.end()),
        3600 * hour
            + 60 * number(time.group(2))
            + number(time.group(3))
            + ("-".equals(time.group(6)) ? offset : -offset),
        time.group(5) != null || time.group(6) != null);
  }

  private static double number(@Nullable String digits) {
    return digits == null ? 0 : Numbers.parse(digits.replace(':', '.'));
  }

  /** The days since 1970 that a date stands for in each {@link Order}, or {@link #INVALID}. */
  static int[] days(String date) {
    List<String> numbers = new ArrayList<>();
    int month = 0;
    for (Matcher part = PART.matcher(date); date.length() <= MAX_LENGTH + 1 && part.find(); ) {
      if (part.group(1) != null) {
        numbers.addAll(List.of(part.group(1), part.group(2), part.group(3)));
      } else if (Character.isDigit(date.charAt(part.start()))) {
        numbers.add(part.group());
      } else {
        month = MONTHS.getOrDefault(part.group().toLowerCase(Locale.ROOT), month);
      }
    }
    int named = month;
    return Stream.of(Order.values()).mapToInt(order -> day(numbers, named, order)).toArray();
  }

  /** A date without a day is the first of its month. {@code named} is the month, or 0. */
  private static int day(List<String> numbers, int named, Order order) {
    int parts = numbers.size() + (named > 0 ? 1 : 0);
    if (parts < 2 || parts > 3 || numbers.stream().anyMatch(number -> number.length() > 4)) {
      return INVALID;
    }
    boolean yearFirst =
        numbers.get(0).length() == 4
            || (order == Order.YEAR_FIRST && numbers.get(numbers.size() - 1).length() < 4);
    List<String> rest = new ArrayList<>(numbers);
    String digits = rest.remove(yearFirst ? 0 : rest.size() - 1);
    if (digits.length() != 4 && (digits.length() != 2 || (parts == 2 && named == 0))) {
      return INVALID;
    }
    int year = Integer.parseInt(digits);
    year += digits.length() == 4 ? 0 : year < 69 ? 2000 : 1900;
    boolean dayFirst = order == Order.DAY_FIRST && !yearFirst;
    int month = named > 0 ? named : Integer.parseInt(rest.remove(dayFirst ? rest.size() - 1 : 0));
    int day = rest.isEmpty() ? 1 : Integer.parseInt(rest.get(0));
    return month >= 1 && month <= 12 && day >= 1 && day <= Month.of(month).length(Year.isLeap(year))
        ? (int) LocalDate.of(year, month, day).toEpochDay()
        : INVALID;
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
