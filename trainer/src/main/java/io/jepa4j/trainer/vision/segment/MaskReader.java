package io.jepa4j.trainer.vision.segment;

import static java.util.Objects.requireNonNull;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.image.ClassMap;
import io.jepa4j.core.network.Legend;
import io.jepa4j.core.vision.image.ImageDecoder;
import io.jepa4j.core.vision.image.MaskPixels;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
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

  private final ImageDecoder decoder = new ImageDecoder();
  private final Encoding encoding;
  private final Map<Integer, Integer> classOf = new HashMap<>();

  /** Refuses masks that hold a colour or a number that the legend lacks, naming the first. */
  public MaskReader(Legend legend, MaskStatistics statistics, List<Path> masks) {
    List<Legend.Entry> all =
        Stream.concat(legend.classes().stream(), legend.ignored().stream()).toList();
    Set<Integer> knownColours =
        all.stream().map(entry -> Integer.decode(entry.colour())).collect(Collectors.toSet());
    // The greys of small indices look like black, so 16-bit masks and all-zero ones go by number.
    boolean byColour =
        knownColours.containsAll(statistics.colours())
            && !(statistics.colours().equals(Set.of(0)) && statistics.indexed());
    if (byColour) {
      encoding = Encoding.COLOURS;
    } else if (all.size() == 2 && statistics.blackAndWhite()) {
      encoding = Encoding.THRESHOLD;
    } else {
      encoding = statistics.indexed() ? Encoding.NUMBERS : Encoding.COLOURS;
    }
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

  public ClassMap read(Path file) {
    MaskPixels mask = decoder.decodeMask(file);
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
              .map(colour -> MaskStatistics.brightness(colour) < 128 ? 0 : 1)
              .toArray();
      case NUMBERS -> requireNonNull(mask.numbers());
      case COLOURS -> mask.colours();
    };
  }

  private void requireKnown(Path file) {
    MaskPixels mask;
    try {
      mask = decoder.decodeMask(file);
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
