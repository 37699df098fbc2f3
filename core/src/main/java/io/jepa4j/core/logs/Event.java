package io.jepa4j.core.logs;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * What a record says, apart from its values.
 *
 * @param detail a status code, a flag such as {@code ok=false} or an exception's name, which tell
 *     events of one template apart
 */
public record Event(String template, String level, String detail) {
  /** Fills a window where its stream has nothing more. */
  static final Event NOTHING = new Event("", "", "<nothing>");

  /** Follows the last line of a stream, so that ending too early can be surprising. */
  static final Event END = new Event("", "", "<end>");

  private static final Pattern EXCEPTION =
      Pattern.compile("\\b[A-Z]\\w{0,60}(?:Exception|Error)\\b");
  private static final Pattern WORD =
      Pattern.compile("\\p{IsIdeographic}|\\p{Lu}?\\p{Ll}+|\\p{Lu}+(?!\\p{Ll})|\\p{L}+");

  boolean isAlarming() {
    return Set.of("WARN", "ERROR", "FATAL").contains(level);
  }

  /**
   * The status code or the verdict among a record's values, and the exception that its later lines
   * name.
   */
  static String detail(String record, List<NamedValue> values) {
    String detail = "";
    for (NamedValue value : values) {
      if (value.text().length() <= 3 && Lexicon.namesCode(value.name())) {
        detail = "code=" + value.text();
      } else if (Lexicon.isLiteral(value.text())
          && (Lexicon.isOutcome(value.name()) || Lexicon.isTopic(value.name()))) {
        detail = value.name() + "=" + Lexicon.lower(value.text());
      }
    }
    int second = record.indexOf('\n');
    if (second < 0) {
      return detail;
    }
    Matcher exception = EXCEPTION.matcher(record);
    return exception.find(second) ? (detail + " " + exception.group()).strip() : detail;
  }

  /**
   * What stands for it in the encoder, the most telling first: its whole wording, its words and
   * their pairs. A word that tells an outcome counts several times, since it may be all that sets
   * two events apart.
   */
  List<String> features() {
    List<String> words =
        WORD.matcher(template).results().map(word -> Lexicon.lower(word.group())).toList();
    List<String> features =
        new ArrayList<>(Collections.nCopies(3, "template=" + String.join(" ", words)));
    Stream.concat(
            Stream.of(detail.split(" ", -1)),
            words.stream().filter(Lexicon::isOutcome).distinct().limit(2))
        .filter(word -> !word.isEmpty())
        .forEach(word -> features.addAll(List.of(word, word)));
    if (!level.isEmpty()) {
      features.add("level=" + level);
    }
    features.addAll(words.stream().distinct().toList());
    for (int i = 1; i < words.size(); i++) {
      features.add(words.get(i - 1) + " " + words.get(i));
    }
    return features;
  }
}
