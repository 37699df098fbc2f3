package io.jepa4j.trainer.vision.segment;

import static java.util.Objects.requireNonNull;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.image.ClassMap;
import io.jepa4j.core.network.Legend;
import io.jepa4j.core.vision.image.MaskPixels;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Reads the masks of one split as the class numbers of a legend, however they are encoded. */
public final class MaskReader {
  private enum Encoding {
    THRESHOLD,
    NUMBERS,
    COLOURS
  }

  private final MaskStatistics statistics;
  private final Encoding encoding;
  private final Map<Integer, Integer> classOf = new HashMap<>();

  /** Refuses masks that hold a colour or a number that the legend lacks, naming the first. */
  public MaskReader(Legend legend, MaskStatistics statistics, List<Path> masks) {
    this.statistics = statistics;
    List<Legend.Entry> all =
        Stream.concat(legend.classes().stream(), legend.ignored().stream()).toList();
    encoding = encoding(all, statistics);
    classOf.put(MaskPixels.NO_DATA, ClassMap.IGNORED);
    if (encoding == Encoding.NUMBERS) {
      classOf.put(ClassMap.IGNORED, ClassMap.IGNORED);
    }
    for (Legend.Entry entry : all) {
      int index = legend.classes().indexOf(entry);
      classOf.put(
          encoding == Encoding.COLOURS ? Integer.decode(entry.colour()) : entry.value(),
          index < 0 ? ClassMap.IGNORED : index);
    }
    if (encoding != Encoding.THRESHOLD
        && !classOf
            .keySet()
            .containsAll(
                encoding == Encoding.COLOURS ? statistics.colours() : statistics.numbers())) {
      masks.forEach(this::requireKnown);
    }
  }

  private static Encoding encoding(List<Legend.Entry> legend, MaskStatistics found) {
    Map<Integer, List<Legend.Entry>> byColour =
        legend.stream().collect(Collectors.groupingBy(entry -> Integer.decode(entry.colour())));
    Optional<List<Legend.Entry>> sharing =
        found.colours().stream()
            .map(byColour::get)
            .filter(entries -> entries != null && entries.size() > 1)
            .findFirst();
    Set<Integer> values = legend.stream().map(Legend.Entry::value).collect(Collectors.toSet());
    boolean codes =
        !found.numbers().isEmpty()
            && values.stream().anyMatch(value -> value > 255)
            && (found.coded()
                || found.numbers().stream()
                    .allMatch(n -> n == ClassMap.IGNORED || values.contains(n)));
    // Black may be index 0, whichever class the legend paints black.
    boolean ambiguous = sharing.isPresent() || found.colours().equals(Set.of(0));
    if (codes || (found.indexed() && ambiguous)) {
      return Encoding.NUMBERS;
    }
    if (sharing.isPresent()) {
      throw Jepa4jException.Kind.INVALID.because(
          "the classes %s have the same colour, so the masks do not tell them apart. Give each its"
              + " own, or list only one.",
          sharing.get().stream().map(Legend.Entry::label).toList());
    }
    if (byColour.keySet().containsAll(found.colours())) {
      return Encoding.COLOURS;
    }
    if (legend.size() == 2 && found.blackAndWhite()) {
      return Encoding.THRESHOLD;
    }
    return found.indexed() || found.coded() ? Encoding.NUMBERS : Encoding.COLOURS;
  }

  public ClassMap read(Path file) {
    MaskPixels mask = statistics.decode(file);
    int[] keys = keys(mask);
    byte[] classes = new byte[keys.length];
    for (int i = 0; i < keys.length; i++) {
      classes[i] =
          i > 0 && keys[i] == keys[i - 1]
              ? classes[i - 1]
              : classOf.getOrDefault(keys[i], ClassMap.IGNORED).byteValue();
    }
    return new ClassMap(mask.width(), mask.height(), classes);
  }

  private int[] keys(MaskPixels mask) {
    return switch (encoding) {
      case THRESHOLD ->
          Arrays.stream(mask.colours())
              .map(
                  colour ->
                      colour == MaskPixels.NO_DATA
                          ? colour
                          : MaskStatistics.brightness(colour) / 128)
              .toArray();
      case NUMBERS -> requireNonNull(mask.numbers());
      case COLOURS -> mask.colours();
    };
  }

  private void requireKnown(Path file) {
    MaskPixels mask;
    try {
      mask = statistics.decode(file);
    } catch (Jepa4jException reportedWhenItIsUsed) {
      return;
    }
    int[] keys = keys(mask);
    for (int i = 0; i < keys.length; i++) {
      int key = keys[i];
      if (!classOf.containsKey(key)) {
        String found =
            encoding == Encoding.COLOURS
                ? "colour (" + (key >> 16) + ", " + ((key >> 8) & 255) + ", " + (key & 255) + ")"
                : "value " + key;
        throw Jepa4jException.Kind.INVALID.because(
            "%s: the %s at x=%d, y=%d is not one of the classes. Correct the mask, or list it in"
                + " --classes.",
            file, found, i % mask.width(), i / mask.width());
      }
    }
  }
}
