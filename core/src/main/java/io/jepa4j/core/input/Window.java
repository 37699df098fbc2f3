package io.jepa4j.core.input;

/**
 * The frames of one encoder input: this many, {@code step} seconds apart.
 *
 * @param start when the first of them appears; before 0, the video's first frame stands still
 */
public record Window(double start, double step, int frames) {
  public double end() {
    return start + frames * step;
  }
}
