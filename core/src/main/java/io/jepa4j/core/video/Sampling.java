package io.jepa4j.core.video;

import io.jepa4j.core.error.Checks;

/**
 * How much of a video stands for all of it.
 *
 * @param segments how many clips, spread evenly over time; 0 suits the video's length
 * @param views how many crops of each, along its longer side
 */
public record Sampling(int segments, int views) {
  public static final Sampling AUTO = new Sampling(0, 1);

  public Sampling {
    Checks.range("segments", segments, 0, 64);
    Checks.range("views", views, 1, 5);
  }
}
