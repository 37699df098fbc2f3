package io.jepa4j.service.access;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.table.TextFile;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Reads lines of {@code KEY}, {@code KEY read} or {@code KEY write}, with {@code #} comments. */
final class KeyFile {
  /** So that a heading, or any other stray word, does not become a key. */
  private static final int MIN_LENGTH = 16;

  private KeyFile() {}

  static List<Key> read(Path file) {
    List<String> lines = TextFile.read(file).lines().toList();
    List<Key> keys = new ArrayList<>();
    for (int i = 0; i < lines.size(); i++) {
      String line = lines.get(i).replaceAll("\\h+", " ").replaceFirst("(^| )#.*", "").strip();
      try {
        if (!line.isEmpty()) {
          keys.add(parse(line));
        }
      } catch (Jepa4jException e) {
        throw e.at(file + ":" + (i + 1));
      }
    }
    if (keys.isEmpty()) {
      throw INVALID.because("%s holds no key. Write one to a line.", file);
    }
    return keys;
  }

  private static Key parse(String line) {
    String[] words = line.split(" ", 2);
    boolean writes =
        switch (words.length == 1 ? "write" : words[1].toLowerCase(Locale.ROOT)) {
          case "write", "read-write" -> true;
          case "read", "read-only" -> false;
          default ->
              throw INVALID.because(
                  "a key can only be followed by \"read\" or \"write\". Start a comment with #.");
        };
    if (words[0].length() < MIN_LENGTH) {
      throw INVALID.because(
          "a key in a file needs %d characters or more. Start a comment with #.", MIN_LENGTH);
    }
    return Key.of(words[0], writes);
  }
}
