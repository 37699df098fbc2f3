package io.jepa4j.trainer.recipe;

import io.jepa4j.core.error.Checks;
import java.util.random.RandomGenerator;

/** Two values: bounds to draw between, or where a schedule starts and ends. */
@com.fasterxml.jackson.annotation.JsonFormat(
    shape = com.fasterxml.jackson.annotation.JsonFormat.Shape.ARRAY)
@com.fasterxml.jackson.annotation.JsonPropertyOrder({"from", "to"})
public record Range(double from, double to) {
  /** The value at a share of the way. */
  public double at(double share) {
    return from + share * (to - from);
  }

  public double most() {
    return Math.max(from, to);
  }

  public double uniform(RandomGenerator random) {
    return at(random.nextDouble());
  }

  /** Draws so that a ratio and its reciprocal are equally likely. */
  public double logUniform(RandomGenerator random) {
    return from * Math.pow(to / from, random.nextDouble());
  }

  public void check(String key, double least, double most) {
    Checks.range(key, from, least, most);
    Checks.range(key, to, least, most);
  }
}
