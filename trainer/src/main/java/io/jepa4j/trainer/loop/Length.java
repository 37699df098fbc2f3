package io.jepa4j.trainer.loop;

/**
 * How long a run is, in steps or in seconds. Schedules follow the share that is done, so a run that
 * is limited by time still ends its cosine, however the machine's speed varies.
 */
public record Length(double total, boolean inSeconds) {
  public static Length steps(int steps) {
    return new Length(steps, false);
  }

  public static Length seconds(double seconds) {
    return new Length(seconds, true);
  }

  public double done(Position position) {
    return inSeconds ? position.seconds() : position.step();
  }

  public double progress(Position position) {
    return Math.min(1, done(position) / total);
  }

  String unit() {
    return inSeconds ? "s" : "steps";
  }
}
