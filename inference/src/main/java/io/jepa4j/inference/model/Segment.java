package io.jepa4j.inference.model;

/**
 * All pixels of one class.
 *
 * @param index the class's number in the class map
 * @param score its mean probability over those pixels
 * @param area how many they are
 */
public record Segment(int index, String label, double score, int area, Box box) {
  /** The smallest rectangle around the pixels; the maxima lie one past the last of them. */
  public record Box(int xmin, int ymin, int xmax, int ymax) {}
}
