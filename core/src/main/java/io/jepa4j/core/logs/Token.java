package io.jepa4j.core.logs;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/**
 * A word of a message, or something in it that plainly varies: a number, an id, a path or a date.
 *
 * @param lead the punctuation that leads up to it
 * @param after the token before it if that is a word, or else the empty string
 * @param key whether {@code =} follows it
 */
record Token(String text, int start, boolean variable, Lead lead, String after, boolean key) {
  private static final int MAX_TOKENS = 96;
  private static final String DELIMITERS = ",;=()[]{}<>\"'`|，。：；（）、";
  private static final Pattern HEXADECIMAL = Pattern.compile("[a-f]{6,}|[A-F]{6,}");

  /** Punctuation that sets a value off from the sentence around it. */
  enum Lead {
    NONE,
    EQUALS,
    COLON,
    /** A bracket or a quote. */
    OPENING
  }

  int end() {
    return start + text.length();
  }

  static List<Token> split(String message) {
    List<Token> tokens = new ArrayList<>();
    Lead lead = Lead.NONE;
    int at = 0;
    while (at < message.length() && tokens.size() < MAX_TOKENS) {
      int end = chunkEnd(message, at);
      if (end > at) {
        lead = add(message, at, end, lead, tokens) ? Lead.NONE : lead;
        at = end;
        continue;
      }
      char c = message.charAt(at++);
      if (c == '=') {
        lead = Lead.EQUALS;
        if (isEmptyValue(message, at)) {
          tokens.add(new Token("", at, true, lead, lastWord(tokens), false));
          lead = Lead.NONE;
        }
      } else if (c > ' ' && lead != Lead.EQUALS) {
        lead = c == ':' ? Lead.COLON : "([{<\"'`".indexOf(c) >= 0 ? Lead.OPENING : Lead.NONE;
      }
    }
    absorbDatesAndUnits(tokens);
    return tokens;
  }

  /** As in {@code user= host=a}, but not in {@code user = a}. */
  private static boolean isEmptyValue(String message, int at) {
    return at >= 2
        && Character.isLetterOrDigit(message.charAt(at - 2))
        && (at == message.length() || " ,;".indexOf(message.charAt(at)) >= 0);
  }

  private static int chunkEnd(String message, int start) {
    boolean ideographs = Character.isIdeographic(message.charAt(start));
    boolean query = false;
    int end = start;
    while (end < message.length()) {
      char c = message.charAt(end);
      query |= c == '?' && message.lastIndexOf('/', end) >= start;
      if (query && "=,;:".indexOf(c) >= 0) {
        end++;
        continue;
      }
      if (c <= ' '
          || (!Character.isLetterOrDigit(c)
              && DELIMITERS.indexOf(c) >= 0
              && !isApostrophe(message, end))
          || (c == '.' && isLeader(message, end))
          || (c == ':' && !joins(message, start, end))
          || (c > 0x7F && Character.isIdeographic(c)) != ideographs) {
        break;
      }
      end++;
    }
    return end;
  }

  /** Whether a dot is in a row of them, as in {@code retries......3}. */
  private static boolean isLeader(String message, int dot) {
    return message.startsWith("...", dot)
        || message.startsWith("...", dot - 1)
        || message.startsWith("...", dot - 2);
  }

  private static boolean isApostrophe(String message, int at) {
    return message.charAt(at) == '\''
        && at > 0
        && at + 1 < message.length()
        && Character.isLetter(message.charAt(at - 1))
        && Character.isLetter(message.charAt(at + 1));
  }

  /** A colon belongs to a URL, a Windows path, a time, a port or a hardware address. */
  private static boolean joins(String message, int start, int colon) {
    if (colon == start || colon + 1 == message.length()) {
      return false;
    }
    if (message.startsWith("//", colon + 1) || message.charAt(colon + 1) == '\\') {
      return true;
    }
    int end = colon + 1;
    while (end < message.length() && Character.isLetterOrDigit(message.charAt(end))) {
      end++;
    }
    String left = message.substring(start, colon);
    String right = message.substring(colon + 1, end);
    return (hasDigit(left) || isShortHexadecimal(left) || left.contains(":") || left.contains("."))
        && (hasDigit(right) || isShortHexadecimal(right));
  }

  private static boolean isShortHexadecimal(String text) {
    return (text.length() == 2 || text.length() == 4)
        && text.chars().allMatch(c -> Character.digit(c, 16) >= 0);
  }

  /** Adds a chunk without the punctuation at its end, unless it is all punctuation. */
  private static boolean add(
      String message, int start, int chunkEnd, Lead lead, List<Token> tokens) {
    int end = chunkEnd;
    while (end > start
        && !Character.isLetterOrDigit(message.charAt(end - 1))
        && message.charAt(end - 1) != '/') {
      end--;
    }
    if (end == start) {
      return false;
    }
    String text = message.substring(start, end);
    boolean key = message.startsWith("=", chunkEnd) || message.startsWith(" =", chunkEnd);
    tokens.add(new Token(text, start, varies(text, key), lead, lastWord(tokens), key));
    return true;
  }

  private static String lastWord(List<Token> tokens) {
    return tokens.isEmpty() || tokens.get(tokens.size() - 1).variable
        ? ""
        : tokens.get(tokens.size() - 1).text;
  }

  private static boolean varies(String text, boolean key) {
    if (key && Character.isLetter(text.charAt(0))) {
      return false;
    }
    boolean path =
        text.startsWith("/")
            || text.startsWith("./")
            || text.startsWith("~/")
            || text.indexOf('\\') >= 0
            || text.indexOf('/') != text.lastIndexOf('/')
            || (text.indexOf('/') > 0 && text.indexOf('.') > 0);
    int dot = text.lastIndexOf('.');
    boolean host =
        dot > 0
            && (dot > text.indexOf('.') || Lexicon.endsHostName(text.substring(dot + 1)))
            && text.equals(Lexicon.lower(text));
    return hasDigit(text)
        || Lexicon.isLiteral(text)
        || path
        || host
        || text.indexOf('@') > 0
        || (text.length() >= 6 && HEXADECIMAL.matcher(text).matches());
  }

  static boolean hasDigit(String text) {
    for (int i = 0; i < text.length(); i++) {
      if (Character.isDigit(text.charAt(i))) {
        return true;
      }
    }
    return false;
  }

  /** {@code 5 KB} and {@code Mon Jul 4} vary as a whole. */
  private static void absorbDatesAndUnits(List<Token> tokens) {
    for (int i = tokens.size() - 1; i >= 0; i--) {
      Token token = tokens.get(i);
      Token before = i > 0 ? tokens.get(i - 1) : token;
      boolean variableNext = i + 1 < tokens.size() && tokens.get(i + 1).variable;
      if (!token.variable
          && !token.key
          && ((before.variable && before.end() + 1 == token.start && Lexicon.isUnit(token.text))
              || ((before.variable || variableNext) && Lexicon.isCalendar(token.text)))) {
        tokens.set(i, new Token(token.text, token.start, true, token.lead, token.after, false));
      }
    }
  }
}
