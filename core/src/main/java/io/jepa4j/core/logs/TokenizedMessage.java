package io.jepa4j.core.logs;

import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;

/** A message as templates see it: its words, with one mark for each run of variable tokens. */
final class TokenizedMessage {
  /** Stands for variable tokens. */
  static final String VARIABLE = "*";

  /** In a template, stands for variable tokens or for any one word, such as a user's name. */
  static final String OPEN = "?";

  private static final String SHOWN = "<*>";
  private static final int MAX_SHOWN = 400;

  private final String message;
  private final List<Token> tokens;
  private final List<String> parts = new ArrayList<>();

  /** The index of each part's first token, and then the number of tokens. */
  private final int[] starts;

  TokenizedMessage(String message) {
    this.message = message;
    tokens = Token.split(message);
    starts = new int[tokens.size() + 1];
    for (int i = 0; i < tokens.size(); i++) {
      Token token = tokens.get(i);
      if (!token.variable() || i == 0 || !tokens.get(i - 1).variable()) {
        starts[parts.size()] = i;
        parts.add(token.variable() ? VARIABLE : token.text());
      }
    }
    starts[parts.size()] = tokens.size();
  }

  static boolean isWord(String part) {
    return !part.equals(VARIABLE) && !part.equals(OPEN);
  }

  /** What all patterns of one template share: their words, and where something varies. */
  static String outline(List<String> pattern) {
    StringJoiner outline = new StringJoiner(" ");
    boolean varying = false;
    for (String part : pattern) {
      if (isWord(part) || !varying) {
        outline.add(isWord(part) ? part : VARIABLE);
      }
      varying = !isWord(part);
    }
    return outline.toString();
  }

  List<String> parts() {
    return parts;
  }

  int tokenCount() {
    return tokens.size();
  }

  Token token(int part) {
    return tokens.get(starts[part]);
  }

  /** The message with {@code <*>} wherever a pattern that matches it has no word. */
  String shown(List<String> pattern) {
    StringBuilder text = new StringBuilder();
    int copied = 0;
    for (int part = 0; part < parts.size(); part++) {
      for (int i = starts[part]; i < starts[part + 1] && !isWord(pattern.get(part)); i++) {
        Token token = tokens.get(i);
        String between = message.substring(copied, token.start());
        if (copied == 0 || !between.isBlank()) {
          text.append(between).append(SHOWN);
        }
        copied = token.end();
      }
    }
    String shown =
        text.append(message, copied, message.length()).toString().strip().replaceAll("\\s+", " ");
    return shown.length() > MAX_SHOWN ? shown.substring(0, MAX_SHOWN) + "…" : shown;
  }

  /** What stands where a matching pattern has no word, each named after the word before it. */
  List<NamedValue> values(List<String> pattern) {
    List<NamedValue> values = new ArrayList<>();
    String name = "start";
    int count = 0;
    for (int part = 0; part < parts.size(); part++) {
      if (isWord(pattern.get(part))) {
        name = Lexicon.lower(parts.get(part));
        count = 0;
        continue;
      }
      for (int i = starts[part]; i < starts[part + 1]; i++) {
        count++;
        if (!tokens.get(i).text().isEmpty()) {
          values.add(NamedValue.of(tokens.get(i), count == 1 ? name : name + "." + count));
        }
      }
    }
    return values;
  }
}
