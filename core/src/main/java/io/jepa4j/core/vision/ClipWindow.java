package io.jepa4j.core.vision;

/**
 * The frames of one encoder input: this many, {@code step} seconds apart.
 *
 * @param start when the first of them appears. Before 0 the video plays backwards, since a frozen
 *     frame would make its start look like a jump.
 */
public record ClipWindow(double start, double step, int frames) {
  public double end() {
    return start + frames * step;
  }
}
