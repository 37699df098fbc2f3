package io.jepa4j.service.store;

import static java.util.Objects.requireNonNullElse;

import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * An ISO 8601 date or time, as Java, Python, JavaScript and SQL databases print one. A date alone
 * is its midnight, and a time without an offset is in UTC.
 *
 * <p>What counts as a time is part of the stored format: see {@link Terms}.
 *
 * @param fraction the decimals of the second, without trailing zeros
 */
record IsoTime(long epochSecond, String fraction) {
  private static final Pattern FORM =
      Pattern.compile(
          """
          (?= \\d{4}-\\d\\d- | \\d{8}T )   # Eight digits alone are not a date.
          (?<year>\\d{4}) -? (?<month>\\d\\d) -? (?<day>\\d\\d)
          (?: [T\\x20] (?<hour>[01]\\d|2[0-4]) :? (?<minute>[0-5]\\d)
              (?: :? (?<second>[0-5]\\d|60) (?: [.,] (?<fraction>\\d{1,30}) )? )?
              (?: \\x20? (?: Z | UTC | (?<offset>[+-]\\d\\d (?: :?\\d\\d ){0,2}) )
                  (?: \\[ [^\\]]{1,64} \\] )?   # ZonedDateTime adds the zone's name.
              )?
          )?
          """,
          Pattern.COMMENTS | Pattern.CASE_INSENSITIVE);

  static Optional<IsoTime> parse(String text) {
    Matcher parts = FORM.matcher(text);
    if (!parts.matches()) {
      return Optional.empty();
    }
    try {
      LocalDate date =
          LocalDate.of(number(parts, "year"), number(parts, "month"), number(parts, "day"));
      ZoneOffset offset = ZoneOffset.of(requireNonNullElse(parts.group("offset"), "Z"));
      int secondOfDay =
          3600 * number(parts, "hour") + 60 * number(parts, "minute") + number(parts, "second");
      String fraction = requireNonNullElse(parts.group("fraction"), "").replaceFirst("0+$", "");
      return Optional.of(
          new IsoTime(date.atStartOfDay().toEpochSecond(offset) + secondOfDay, fraction));
    } catch (DateTimeException noSuchDayOrOffset) {
      return Optional.empty();
    }
  }

  private static int number(Matcher parts, String group) {
    return Integer.parseInt(requireNonNullElse(parts.group(group), "0"));
  }
}
