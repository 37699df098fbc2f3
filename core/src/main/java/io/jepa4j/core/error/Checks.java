package io.jepa4j.core.error;

/** Validation of settings, in the words that the user wrote them in. */
public final class Checks {
  private Checks() {}

  /** Refuses a setting outside {@code [least, most]}, or one that is not a number. */
  public static void range(String key, double value, double least, double most) {
    if (!(value >= least && value <= most)) {
      throw Jepa4jException.Kind.INVALID.because(
          "%s is %s. Give a value from %s to %s.", key, plain(value), plain(least), plain(most));
    }
  }

  private static String plain(double value) {
    return value == (long) value ? Long.toString((long) value) : Double.toString(value);
  }
}
