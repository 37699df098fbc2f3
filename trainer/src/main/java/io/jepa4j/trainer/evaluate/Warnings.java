package io.jepa4j.trainer.evaluate;

import static io.jepa4j.trainer.message.Messages.format;

import java.util.List;

/**
 * What a command says last when its result should not be relied on. Each list is empty if all is
 * well.
 */
public final class Warnings {
  private static final int MIN_STEPS = 50;

  private Warnings() {}

  public static List<String> ifTooShort(int steps, boolean timed) {
    return steps >= MIN_STEPS
        ? List.of()
        : List.of(
            format(
                "The fit was too short: it made %d %s, and a head needs at least %d. %s",
                steps,
                steps == 1 ? "step" : "steps",
                MIN_STEPS,
                timed ? "Raise --minutes, or leave it out." : "Raise training.steps."));
  }

  /**
   * Warns unless a head beats its baseline.
   *
   * @param comparison both figures, in words
   */
  public static List<String> unlessBeaten(boolean beaten, String head, String comparison) {
    return beaten
        ? List.of()
        : List.of(
            format(
                "The head \"%s\" does not beat its baseline: %s. Check the data, give more of it,"
                    + " train for longer, or try another model.",
                head, comparison));
  }
}
