package io.jepa4j.core.logs;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Something that varies between lines, and may tie some together.
 *
 * @param name what the log calls it, or where it stands
 */
record NamedValue(String name, String text) {
  /** The likes of {@code req-} and {@code job_}, but not the start of a hexadecimal id. */
  private static final Pattern PREFIX = Pattern.compile("(?![a-f]{4,}-)([A-Za-z]{2,})[-_]");

  /** Named by {@code name=}, or else by its own prefix, or else as the caller says. */
  static NamedValue of(Token token, String otherwise) {
    // An id is often the last part of a path.
    String last = token.text().substring(token.text().lastIndexOf('/') + 1);
    String text = Token.hasDigit(last) ? last : token.text();
    if (token.lead() == Token.Lead.EQUALS && !token.after().isEmpty()) {
      return new NamedValue(Lexicon.lower(token.after()), text);
    }
    if (token.variable() && !text.isEmpty() && Character.isLetter(text.charAt(0))) {
      Matcher prefix = PREFIX.matcher(text);
      if (prefix.lookingAt()) {
        return new NamedValue(Lexicon.lower(prefix.group(1)), text);
      }
    }
    return new NamedValue(otherwise, text);
  }

  /** Whether a value is long enough that two things will not share it by chance. */
  static boolean isDistinctive(String text) {
    return text.length() >= 6;
  }
}
