package io.jepa4j.core.logs;

import static java.util.Objects.requireNonNullElse;

import io.jepa4j.core.table.Dates;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Recognises the ways in which logs write the time. */
final class Timestamps {

  private static final String MONTH =
      "(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}";
  private static final String DATE =
      String.join(
          "|",
          "\\d{1,4}[-/.](?:\\d\\d?|" + MONTH + ")(?:[-/.]\\d{1,4})?",
          MONTH + " +\\d\\d?(?:,? \\d{4})?",
          "\\d\\d? " + MONTH + "(?: \\d{4})?",
          "\\d{8}",
          "[IWEF]\\d{4}(?:\\d{4})?");
  private static final String FRACTION_AND_ZONE =
      "(?:[.,:]\\d{1,9})?(?: ?[AP]M)?(?: ?[+-]\\d\\d:?\\d\\d|Z| (?:UTC|GMT|[A-Z]{1,2}[SDE]T))?";
  private static final String END = "(?!\\w)";

  private static final Pattern CALENDAR =
      Pattern.compile(
          "(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]*,? )?(?:(?<date>"
              + DATE
              + ")(?:,? +|[T_:-]))?"
              + "(?<clock>(?:\\d\\d?:\\d\\d?:\\d\\d?|(?<=\\d[-T_ ])\\d\\d\\.\\d\\d\\.\\d\\d)"
              + FRACTION_AND_ZONE
              + ")(?: (?<year>(?:19|20)\\d\\d)(?=]| [A-Za-z\\[]))?"
              + END);
  private static final Pattern COMPACT =
      Pattern.compile(
          "(?<date>(?:\\d\\d)?\\d\\d[01]\\d[0-3]\\d)[ T_-](?<clock>[0-2]\\d[0-5]\\d[0-5]\\d"
              + FRACTION_AND_ZONE
              + ")"
              + END);

  /** Seconds or finer since 1970, or the kernel's seconds since it started. */
  private static final Pattern COUNTED =
      Pattern.compile("(?:[12]\\d{9}(?:\\d{3}){0,3}(?:\\.\\d+)?|\\d+\\.\\d{6}(?=]))" + END);

  private static final Pattern WITHOUT_COLONS = Pattern.compile("^(\\d\\d)\\.?(\\d\\d)\\.?");
  private static final Pattern WITHOUT_YEAR = Pattern.compile("\\w+\\W+\\w+");

  /**
   * A time in a line. Only order and distance mean anything, so a missing year is 2000.
   *
   * @param end where it ends in the line
   * @param written its date; empty if it has none
   * @param clock its time of day, or else a count of seconds or finer
   */
  record Found(int end, String written, String year, String clock) {
    /** Since the date's midnight, or else since the count began. */
    long millis() {
      if (!written.isEmpty() || clock.contains(":")) {
        return Math.round(
            1000 * Dates.split(WITHOUT_COLONS.matcher(clock).replaceFirst("$1:$2:")).seconds());
      }
      double count = Double.parseDouble(clock);
      while (count > 1e13 && Double.isFinite(count)) {
        count /= 1000;
      }
      return (long) Math.min(1e13, count > 1e10 ? count : count * 1000);
    }

    /** The date in a spelling that a {@link DateColumn} reads. */
    String date() {
      if (WITHOUT_YEAR.matcher(written).matches()) {
        return written + " " + year;
      }
      if (written.isEmpty() || !written.chars().allMatch(Character::isLetterOrDigit)) {
        return written;
      }
      return switch (written.length()) {
        case 5 -> year + written.substring(1); // glog's I0131
        case 6 ->
            String.join(
                "-", written.substring(0, 2), written.substring(2, 4), written.substring(4));
        default -> written;
      };
    }
  }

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
    return counted.lookingAt() ? new Found(counted.end(), "", "", counted.group()) : null;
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

  private static Found dated(Matcher time, @Nullable String year) {
    return new Found(
        time.end(),
        requireNonNullElse(time.group("date"), ""),
        requireNonNullElse(year, "2000"),
        time.group("clock"));
  }
}
