package io.jepa4j.core.logs;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/** The little English that reading a log takes. A log in another language does without it. */
final class Lexicon {
  private static final Map<String, String> LEVELS =
      levels(
          "TRACE trc finest finer verbose v",
          "DEBUG dbg fine d",
          "INFO inf information informational notice note log i",
          "WARN wrn warning w",
          "ERROR err eror severe failure e",
          "FATAL ftl crit critical alert emerg emergency panic f");

  /** Words that say how things went. Two lines that differ in one are different events. */
  private static final Set<String> OUTCOMES =
      words(
          """
          ok success successful successfully succeeded fail failed failure error errors exception
          fatal warning timeout timed denied refused rejected accepted invalid valid unknown lost
          up down on off start started stop stopped open opened close closed begin end done complete
          completed finished abort aborted reset hit miss found missing not no enabled disabled
          healthy unhealthy ready busy idle full empty read write sent received expired
          get put post delete patch head\
          """);

  /** Names whose value says what happened, as in {@code event=login}. */
  private static final Set<String> TOPICS =
      words(
          """
          event action op operation type kind state status reason cause result outcome method error
          err msg message phase step\
          """);

  /** Words that a name tends to follow. */
  private static final Set<String> INTRODUCERS =
      words(
          """
          user username account host hostname client server node session request job task file
          table queue topic group key id name named called for from by as\
          """);

  private static final Set<String> CODES =
      words("status statuscode status_code code errno rc exit exit_code exitcode signal");

  private static final Pattern ID =
      Pattern.compile("id$|^(?:process|thread|sess|conn|req|trace|span|task|job|tx|trans|order)");

  private static final Set<String> UNITS =
      words(
          """
          b kb mb gb tb kib mib gib tib byte bytes ns us ms s sec secs second seconds millisecond
          milliseconds min mins minute minutes hour hours\
          """);

  private static final Set<String> LITERALS = words("true false null nil");

  private static final Set<String> DOMAINS =
      words("com org net edu gov io cn de uk fr jp ru local internal");

  private static final Set<String> CALENDAR =
      words(
          """
          jan feb mar apr may jun jul aug sep oct nov dec mon tue wed thu fri sat sun am pm utc gmt
          est edt cst cdt mst mdt pst pdt cet cest bst\
          """);

  private Lexicon() {}

  /** The usual name of a level, or the empty string for a word that is none. */
  static String level(String word) {
    return word.length() == 1 && !Character.isUpperCase(word.charAt(0))
        ? ""
        : LEVELS.getOrDefault(lower(word), "");
  }

  static boolean isOutcome(String word) {
    String lower = lower(word);
    int last = Math.max(lower.lastIndexOf('_'), lower.lastIndexOf('-'));
    return OUTCOMES.contains(lower.substring(last + 1));
  }

  static boolean looksLikeVerb(String word) {
    String lower = lower(word);
    return (lower.length() > 4 && lower.endsWith("ed"))
        || (lower.length() > 5 && lower.endsWith("ing"));
  }

  static boolean isTopic(String name) {
    return TOPICS.contains(lower(name));
  }

  static boolean introducesName(String word) {
    return INTRODUCERS.contains(lower(word));
  }

  static boolean namesCode(String name) {
    return CODES.contains(lower(name.substring(name.lastIndexOf('.') + 1)));
  }

  static boolean namesId(String name) {
    return ID.matcher(name).find();
  }

  static boolean isUnit(String word) {
    return UNITS.contains(lower(word));
  }

  /** What programs print for a flag, or in place of a missing value. */
  static boolean isLiteral(String word) {
    return word.length() <= 5 && LITERALS.contains(lower(word));
  }

  static boolean endsHostName(String word) {
    return DOMAINS.contains(word);
  }

  static boolean isCalendar(String word) {
    return word.length() <= 4
        && Character.isUpperCase(word.charAt(0))
        && CALENDAR.contains(lower(word));
  }

  static String lower(String word) {
    return word.toLowerCase(Locale.ROOT);
  }

  private static Set<String> words(String text) {
    return Set.copyOf(Arrays.asList(text.split("\\s+", -1)));
  }

  private static Map<String, String> levels(String... rows) {
    Map<String, String> levels = new HashMap<>();
    for (String row : rows) {
      words(lower(row)).forEach(word -> levels.put(word, row.substring(0, row.indexOf(' '))));
    }
    return Map.copyOf(levels);
  }
}
