package io.jepa4j.trainer.loop;

/**
 * How far a run has come: the steps taken, and the seconds that they took over all its starts and
 * resumes.
 */
public record Position(int step, double seconds) {
  public static final Position START = new Position(0, 0);
}
