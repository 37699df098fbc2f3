package io.jepa4j.core.text;

/** The side on which a text that is too long loses tokens. */
public enum Truncation {
  /** Its start. */
  LEFT,
  /** Its end. */
  RIGHT
}
