package io.jepa4j.trainer.vision.segment;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.image.ClassMap;
import io.jepa4j.core.vision.image.ImageDecoder;
import io.jepa4j.core.vision.image.MaskPixels;
import java.nio.file.Path;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.LongUnaryOperator;

/**
 * The colours and numbers in all masks of a split. Whether a 0 is class 0 or black, and whether a 9
 * is class 9 or noise, can only be told from the whole set.
 */
public final class MaskStatistics {
  private static final int MAX_COLOURS = 4096;
  private static final int NEAR = 32;

  private final SortedMap<Integer, Long> colours = new TreeMap<>();
  private final SortedMap<Integer, Long> numbers = new TreeMap<>();
  private final Map<Integer, Integer> colourOfNumber = new HashMap<>();
  private final Set<MaskPixels.Source> alternatives = EnumSet.noneOf(MaskPixels.Source.class);
  private final MaskPixels.Source source;
  private boolean allNumbered = true;

  private MaskStatistics(MaskPixels.Source source) {
    this.source = source;
  }

  /** Reads every mask. Those that cannot be read are reported later, when they are used. */
  public static MaskStatistics of(List<Path> masks) {
    MaskStatistics values = of(masks, MaskPixels.Source.VALUES);
    if (values.alternatives.contains(MaskPixels.Source.FRACTIONS)) {
      return of(masks, MaskPixels.Source.FRACTIONS);
    }
    // Masks drawn in the alpha channel are all one colour, or else cut-outs of the photographs.
    boolean colourless = values.colours.size() <= 1 && values.numbers.size() <= 1;
    return values.alternatives.contains(MaskPixels.Source.ALPHA)
            && (colourless || values.colours.size() >= MAX_COLOURS)
        ? of(masks, MaskPixels.Source.ALPHA)
        : values;
  }

  private static MaskStatistics of(List<Path> masks, MaskPixels.Source source) {
    MaskStatistics statistics = new MaskStatistics(source);
    List<Jepa4jException> failures = new CopyOnWriteArrayList<>();
    masks.parallelStream()
        .forEach(
            file -> {
              try {
                statistics.add(statistics.decode(file));
              } catch (Jepa4jException e) {
                failures.add(e);
              }
            });
    if (failures.size() == masks.size()) {
      throw failures.get(0).at("no mask can be read");
    }
    // Skipping the masks that hold such numbers could drop a whole class.
    for (Jepa4jException failure : failures) {
      if (failure.kind() == Jepa4jException.Kind.UNSUITABLE) {
        throw failure;
      }
    }
    return statistics;
  }

  /** Decodes a mask in the way that suits the whole split. */
  MaskPixels decode(Path file) {
    return new ImageDecoder().decodeMask(file, source);
  }

  Set<Integer> colours() {
    return colours.keySet();
  }

  /** The palette indices or grey values; none unless every mask has them. */
  Set<Integer> numbers() {
    return allNumbered ? numbers.keySet() : Set.of();
  }

  /** The palette's colour for a number; empty if the masks are grey. */
  OptionalInt paletteColour(int number) {
    int colour = colourOfNumber.getOrDefault(number, 0);
    return grey() ? OptionalInt.empty() : OptionalInt.of(colour);
  }

  /**
   * Whether the masks are black and white, perhaps with compression noise or soft edges. Class
   * indices with 255 for "ignore" do not count.
   */
  boolean blackAndWhite() {
    long all = colours.values().stream().mapToLong(Long::longValue).sum();
    LongUnaryOperator count =
        level ->
            colours.entrySet().stream()
                .filter(c -> Math.abs(brightness(c.getKey()) - level) < NEAR)
                .mapToLong(Map.Entry::getValue)
                .sum();
    boolean noisyWhite =
        colours.keySet().stream()
            .anyMatch(colour -> colour != 0xFFFFFF && darkest(colour) > 255 - NEAR);
    return colours.keySet().equals(Set.of(0, 0xFFFFFF))
        || (noisyWhite
            && count.applyAsLong(0) + count.applyAsLong(255) > 0.9 * all
            && colours.size() > 3);
  }

  /** Whether the numbers count classes from 0, rather than being shades such as 0, 128 and 255. */
  boolean indexed() {
    int max = maxIndex();
    return max < ClassMap.IGNORED && (!grey() || max < Math.max(NEAR, 2 * numbers.size()));
  }

  /**
   * Whether the numbers are codes above 255, such as 100, 200 and 1000, rather than 16-bit shades
   * from black to white.
   */
  boolean coded() {
    boolean shades =
        numbers.containsKey(255)
            && numbers.subMap(1, 255).isEmpty()
            && numbers.size() == colours.size();
    return numbers().stream().anyMatch(number -> number > 255) && !shades && !blackAndWhite();
  }

  /** The largest number other than the "ignore" value; {@code MAX_VALUE} if there is none. */
  int maxIndex() {
    return numbers().stream()
        .filter(number -> number != ClassMap.IGNORED)
        .max(Integer::compare)
        .orElse(Integer.MAX_VALUE);
  }

  boolean grey() {
    return colours.keySet().stream().allMatch(colour -> colour == (colour & 255) * 0x010101);
  }

  static int brightness(int colour) {
    return ((colour >> 16) + ((colour >> 8) & 255) + (colour & 255)) / 3;
  }

  private static int darkest(int colour) {
    return Math.min(colour >> 16, Math.min((colour >> 8) & 255, colour & 255));
  }

  private synchronized void add(MaskPixels mask) {
    int[] rgb = mask.colours();
    int[] values = mask.numbers();
    allNumbered &= values != null;
    alternatives.add(mask.alternative());
    for (int start = 0, end = 1; start < rgb.length; start = end++) { // run by run
      while (end < rgb.length
          && rgb[end] == rgb[start]
          && (values == null || values[end] == values[start])) {
        end++;
      }
      if (rgb[start] == MaskPixels.NO_DATA) {
        continue;
      }
      if (colours.size() < MAX_COLOURS || colours.containsKey(rgb[start])) {
        colours.merge(rgb[start], (long) end - start, Long::sum);
      }
      if (values != null) {
        numbers.merge(values[start], (long) end - start, Long::sum);
        colourOfNumber.merge(values[start], rgb[start], Math::max);
      }
    }
  }
}
