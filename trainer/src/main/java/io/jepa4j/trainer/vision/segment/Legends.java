package io.jepa4j.trainer.vision.segment;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import io.jepa4j.core.image.ClassMap;
import io.jepa4j.core.network.Legend;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/** Works out the classes of a set of masks. */
public final class Legends {
  private static final Pattern VOID = Pattern.compile("(?i)void|unlabell?ed|ignored?");
  private static final int MAX_INFERRED_COLOURS = 64;

  private Legends() {}

  /**
   * The classes of a file, or else those that the masks show.
   *
   * @param ignore the names or numbers to ignore; by default 255, and classes called void or
   *     unlabelled
   */
  public static Legend of(
      Optional<Path> classFile, MaskStatistics statistics, List<String> ignore) {
    List<Legend.Entry> entries =
        classFile
            .map(file -> LabelMap.isOne(file) ? LabelMap.read(file) : ClassFile.read(file))
            .orElseGet(() -> infer(statistics));
    BiPredicate<String, Legend.Entry> names =
        (word, entry) ->
            word.equalsIgnoreCase(entry.label()) || word.equals(Integer.toString(entry.value()));
    for (String word : ignore) {
      if (!word.matches("none|255")
          && entries.stream().noneMatch(entry -> names.test(word, entry))) {
        throw INVALID.because(
            "--ignore %s names no class. Choose from %s, or none.",
            word, entries.stream().map(Legend.Entry::label).toList());
      }
    }
    Predicate<Legend.Entry> ignored =
        entry ->
            ignore.isEmpty()
                ? VOID.matcher(entry.label()).matches()
                : ignore.stream().anyMatch(word -> names.test(word, entry));
    return new Legend(
        entries.stream().filter(ignored.negate()).toList(),
        entries.stream().filter(ignored).toList());
  }

  /** Black for the first class, which is mostly the background; then hues a golden angle apart. */
  static String distinctColour(int index) {
    return Legend.hex(
        index == 0
            ? 0
            : java.awt.Color.HSBtoRGB((index - 1) * 0.381966f, 0.85f, index % 3 == 0 ? 0.75f : 1));
  }

  private static List<Legend.Entry> infer(MaskStatistics statistics) {
    if (statistics.blackAndWhite()
        || (statistics.grey() && statistics.numbers().equals(Set.of(0, 1)))) {
      return List.of(
          new Legend.Entry("background", 0, "#000000", "#000000"),
          new Legend.Entry("foreground", 1, "#ffffff", distinctColour(1)));
    }
    List<Legend.Entry> entries = new ArrayList<>();
    if (statistics.indexed()) {
      for (int value = 0; value <= statistics.maxIndex(); value++) {
        String colour = Legend.hex(statistics.paletteColour(value).orElse(0));
        colour = colour.equals("#000000") ? distinctColour(value) : colour;
        entries.add(new Legend.Entry(Integer.toString(value), value, colour, colour));
      }
      return entries;
    }
    if (statistics.coded()) {
      for (int value : statistics.numbers()) {
        String colour = distinctColour(entries.size());
        if (value != ClassMap.IGNORED) {
          entries.add(new Legend.Entry(Integer.toString(value), value, colour, colour));
        }
      }
      return entries;
    }
    if (statistics.colours().size() > MAX_INFERRED_COLOURS) {
      throw INVALID.because(
          "the masks hold over %d colours, so they were probably smoothed or saved as JPEG. Save"
              + " them as PNG without smoothing, or name the classes with --classes.",
          MAX_INFERRED_COLOURS);
    }
    for (int rgb : statistics.colours()) {
      String colour = Legend.hex(rgb);
      entries.add(
          new Legend.Entry(
              colour,
              entries.size(),
              colour,
              statistics.grey() ? distinctColour(entries.size()) : colour));
    }
    return entries;
  }
}
