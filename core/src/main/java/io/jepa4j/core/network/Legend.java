package io.jepa4j.core.network;

import io.jepa4j.core.error.Jepa4jException;
import java.util.List;
import java.util.Locale;

/**
 * The classes of a segmenter, in the order of its outputs, and how masks spell them.
 *
 * @param ignored what masks may also hold, and training and scoring pass over
 */
public record Legend(List<Entry> classes, List<Entry> ignored) {
  /** A class index must fit a byte, with one value left for "ignored". */
  public static final int MAX_CLASSES = 255;

  /**
   * One class. Colours are written {@code #rrggbb}.
   *
   * @param value its number in index masks
   * @param colour its colour in colour masks
   * @param shown its colour in overlays; black is left transparent
   */
  public record Entry(String label, int value, String colour, String shown) {
    public Entry {
      if (!(colour + shown).matches("(#[0-9a-f]{6}){2}")) {
        throw Jepa4jException.Kind.INVALID.because(
            "the colours of \"%s\" must be written #rrggbb.", label);
      }
    }
  }

  public Legend {
    if (classes.size() < 2 || classes.size() > MAX_CLASSES) {
      throw Jepa4jException.Kind.INVALID
          .because(
              "the masks have %d classes to learn, and 2 to %d are needed. Check the masks, or name"
                  + " the classes in a file.",
              classes.size(), MAX_CLASSES)
          .withFlag("--classes");
    }
  }

  public List<String> labels() {
    return classes.stream().map(Entry::label).toList();
  }

  /** The overlay colour of each class, as 0xRRGGBB. */
  public int[] palette() {
    return classes.stream().mapToInt(entry -> Integer.decode(entry.shown())).toArray();
  }

  public static String hex(int rgb) {
    return String.format(Locale.ROOT, "#%06x", rgb & 0xFFFFFF);
  }
}
