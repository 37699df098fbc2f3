package io.jepa4j.trainer.vision.segment;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.network.Legend;
import io.jepa4j.core.table.TextFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Reads the classes that annotation tools export with VOC's folders, one on each line: CVAT's
 * {@code labelmap.txt}, as {@code name:r,g,b:parts:actions}, and LabelMe's {@code class_names.txt}.
 */
final class LabelMap {
  private static final String LABEL_MAP = "labelmap.txt";
  private static final String CLASS_NAMES = "class_names.txt";
  private static final String BLACK = "#000000";

  /** A name may hold colons, and a colour may be left out. */
  private static final Pattern LINE =
      Pattern.compile(
          "(.+?):(?: *(\\d{1,3}) *, *(\\d{1,3}) *, *(\\d{1,3}) *(?::[^:]*){0,2}|(?::[^:]*){2})");

  private LabelMap() {}

  /** Such a file in a split's folder, or beside it. */
  static Optional<Path> near(Path split) {
    Path folder = split.toAbsolutePath().normalize();
    return Stream.of(
            folder.resolve(LABEL_MAP),
            folder.resolve(CLASS_NAMES),
            folder.resolveSibling(LABEL_MAP))
        .filter(Files::isRegularFile)
        .filter(LabelMap::isOne)
        .findFirst();
  }

  /** Whether a file is a list of names by its own name, or a label map by its first class. */
  static boolean isOne(Path file) {
    return isNameList(file)
        || (file.toString().endsWith(".txt")
            && lines(file).limit(1).anyMatch(LINE.asMatchPredicate()));
  }

  static List<Legend.Entry> read(Path file) {
    List<Legend.Entry> entries = new ArrayList<>();
    for (String line : lines(file).toList()) {
      Matcher parts = LINE.matcher(line);
      boolean mapped = parts.matches();
      if (!mapped && !isNameList(file)) {
        throw INVALID.because(
            "%s: \"%s\" is not a class. Write it as name:red,green,blue::", file, line);
      }
      String name = mapped ? parts.group(1).strip() : line;
      String colour =
          mapped && parts.group(2) != null ? colour(file, parts) : vocColour(entries.size());
      if (entries.stream().anyMatch(other -> other.label().equals(name))
          || entries.size() > Legend.MAX_CLASSES) {
        throw INVALID.because(
            "%s: \"%s\" is there twice, or is one class too many. Remove it.", file, name);
      }
      entries.add(new Legend.Entry(name, entries.size(), colour, colour));
    }
    return withBackground(entries);
  }

  /** What nobody annotated is black, or number 0, also where the file does not list it. */
  private static List<Legend.Entry> withBackground(List<Legend.Entry> entries) {
    if (entries.stream()
        .anyMatch(entry -> entry.colour().equals(BLACK) || entry.label().equals("background"))) {
      return entries;
    }
    return Stream.concat(
            Stream.of(new Legend.Entry("background", 0, BLACK, BLACK)),
            entries.stream()
                .map(
                    entry ->
                        new Legend.Entry(
                            entry.label(), entry.value() + 1, entry.colour(), entry.shown())))
        .toList();
  }

  private static String colour(Path file, Matcher parts) {
    int rgb = 0;
    for (int group = 2; group <= 4; group++) {
      int level = Integer.parseInt(parts.group(group));
      if (level > 255) {
        throw INVALID.because("%s: \"%s\" has a level over 255. Correct it.", file, parts.group());
      }
      rgb = rgb << 8 | level;
    }
    return Legend.hex(rgb);
  }

  /**
   * VOC's palette deals an index's bits out to red, green and blue, from their highest bit down.
   */
  private static String vocColour(int index) {
    int rgb = 0;
    for (int bit = 0; bit < 8; bit++) {
      rgb |= (index >> bit & 1) << (23 - 8 * (bit % 3) - bit / 3);
    }
    return Legend.hex(rgb);
  }

  private static boolean isNameList(Path file) {
    return file.endsWith(CLASS_NAMES);
  }

  private static Stream<String> lines(Path file) {
    return TextFile.read(file)
        .lines()
        .map(String::strip)
        .filter(line -> !line.isEmpty() && !line.startsWith("#"));
  }
}
