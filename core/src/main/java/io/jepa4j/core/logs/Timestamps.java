package io.jepa4j.core.logs;

import java.time.LocalDate;
import java.util.Arrays;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Recognises the ways in which logs write the time. */
final class Timestamps {
  static final long UNKNOWN = Long.MIN_VALUE;

  private static final String MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec";
  private static final String MONTH = "(?i:" + MONTHS + ")[a-z]{0,6}";
  private static final String DATE =
      String.join(
          "|",
          "\\d{1,4}[-/.](?:\\d\\d?|" + MONTH + ")(?:[-/.]\\d{1,4})?",
          MONTH + " +\\d\\d?(?:,? \\d{4})?",
          "\\d\\d? " + MONTH + "(?: \\d{4})?",
          "\\d{8}",
          "[IWEF]\\d{4}(?:\\d{4})?");
  private static final String FRACTION = "(?:[.,:](?<fraction>\\d{1,9}))?";
  private static final String ZONE =
      "(?: ?(?<half>[AP]M))?(?: ?(?<zone>[+-]\\d\\d:?\\d\\d)|Z| (?:UTC|GMT|[A-Z]{1,2}[SDE]T))?";
  private static final String END = "(?!\\w)";

  private static final Pattern CALENDAR =
      Pattern.compile(
          "(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]*,? )?(?:(?<date>"
              + DATE
              + ")(?:,? +|[T_:-]))?"
              + "(?<clock>\\d\\d?:\\d\\d?:\\d\\d?|(?<=\\d[-T_ ])\\d\\d\\.\\d\\d\\.\\d\\d)"
              + FRACTION
              + ZONE
              + "(?: (?<year>(?:19|20)\\d\\d)(?=]| [A-Za-z\\[]))?"
              + END);
  private static final Pattern COMPACT =
      Pattern.compile(
          "(?<date>(?:\\d\\d)?\\d\\d[01]\\d[0-3]\\d)[ T_-](?<clock>[0-2]\\d[0-5]\\d[0-5]\\d)"
              + FRACTION
              + ZONE
              + END);

  /** Seconds or finer since 1970, or the kernel's seconds since it started. */
  private static final Pattern COUNTED =
      Pattern.compile("(?:[12]\\d{9}(?:\\d{3}){0,3}(?:\\.\\d+)?|\\d+\\.\\d{6}(?=]))" + END);

  private static final Pattern DATE_PART = Pattern.compile("\\d+|[A-Za-z]{3,}");
  private static final long DAY = 86_400_000;

  /** A time that ends at {@code end}, in milliseconds. Only order and distance mean anything. */
  record Found(int end, long millis) {}

  private Timestamps() {}

  /** The time that starts exactly at {@code start}, if one does. */
  static @Nullable Found at(String text, int start) {
    if (!digitSoon(text, start)) {
      return null;
    }
    Matcher calendar = from(CALENDAR, text, start);
    if (calendar.lookingAt()) {
      return dated(calendar, calendar.group("year"));
    }
    if (!Character.isDigit(text.charAt(start))) {
      return null;
    }
    Matcher compact = from(COMPACT, text, start);
    if (compact.lookingAt()) {
      return dated(compact, null);
    }
    Matcher counted = from(COUNTED, text, start);
    return counted.lookingAt() ? new Found(counted.end(), counted(counted.group())) : null;
  }

  /** Spares most words the patterns: every time has a digit by its third word. */
  private static boolean digitSoon(String text, int start) {
    if (start >= text.length() || Character.isLowerCase(text.charAt(start))) {
      return false;
    }
    for (int i = start; i < Math.min(text.length(), start + 22); i++) {
      if (Character.isDigit(text.charAt(i))) {
        return true;
      }
    }
    return false;
  }

  private static Matcher from(Pattern pattern, String text, int start) {
    return pattern.matcher(text).region(start, text.length());
  }

  private static long counted(String number) {
    double value = Double.parseDouble(number);
    while (value > 1e13) {
      value /= 1000;
    }
    return (long) (value > 1e10 ? value : value * 1000);
  }

  private static Found dated(Matcher time, @Nullable String year) {
    String date = time.group("date");
    long day = date == null ? 0 : day(date, year);
    return new Found(time.end(), day * DAY + clock(time));
  }

  private static long clock(Matcher time) {
    int[] parts = numbers(time.group("clock"));
    if (parts.length == 1) {
      parts = new int[] {parts[0] / 10_000, parts[0] / 100 % 100, parts[0] % 100};
    }
    String half = time.group("half");
    int hour = half == null ? parts[0] : parts[0] % 12 + (half.equals("PM") ? 12 : 0);
    long minutes = hour * 60L + parts[1];
    String zone = time.group("zone");
    if (zone != null) {
      int offset = Integer.parseInt(zone.replace(":", ""));
      minutes -= offset / 100 * 60L + offset % 100;
    }
    String fraction = time.group("fraction");
    return (minutes * 60 + parts[2]) * 1000
        + (fraction == null ? 0 : Integer.parseInt((fraction + "00").substring(0, 3)));
  }

  private static long day(String date, @Nullable String laterYear) {
    int year = laterYear == null ? 2000 : Integer.parseInt(laterYear);
    int[] n = numbers(date);
    int named = namedMonth(date);
    if (named > 0) {
      boolean yearFirst = n.length > 1 && n[0] > 31;
      return epochDay(n.length > 1 ? n[yearFirst ? 0 : 1] : year, named, n[yearFirst ? 1 : 0]);
    }
    if (n.length == 1) {
      return epochDay(n[0] < 10_000 ? year : n[0] / 10_000, n[0] / 100 % 100, n[0] % 100);
    }
    if (n.length == 2) {
      return epochDay(year, n[0], n[1]);
    }
    if (n[2] <= 31) {
      return epochDay(n[0], n[1], n[2]);
    }
    // 01/02/2024 is ambiguous. Either reading keeps a day's lines in order, which is all we need.
    boolean monthFirst = date.contains("/") && n[0] <= 12;
    return epochDay(n[2], n[monthFirst ? 0 : 1], n[monthFirst ? 1 : 0]);
  }

  private static long epochDay(int year, int month, int day) {
    return LocalDate.of(year < 100 ? 2000 + year : year, Math.max(1, Math.min(12, month)), 1)
            .toEpochDay()
        + day
        - 1;
  }

  private static int namedMonth(String date) {
    for (Matcher part = DATE_PART.matcher(date); part.find(); ) {
      if (Character.isLetter(date.charAt(part.start()))) {
        return MONTHS.indexOf(part.group().substring(0, 3).toLowerCase(Locale.ROOT)) / 4 + 1;
      }
    }
    return 0;
  }

  private static int[] numbers(String text) {
    int[] numbers = new int[4];
    int count = 0;
    boolean inside = false;
    for (int i = 0; i < text.length(); i++) {
      int digit = text.charAt(i) - '0';
      boolean isDigit = digit >= 0 && digit <= 9;
      if (isDigit) {
        count += inside ? 0 : 1;
        numbers[count - 1] = numbers[count - 1] * 10 + digit;
      }
      inside = isDigit;
    }
    return Arrays.copyOf(numbers, count);
  }
}
