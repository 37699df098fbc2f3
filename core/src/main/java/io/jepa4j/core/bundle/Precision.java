package io.jepa4j.core.bundle;

import java.util.Locale;

/** The number format of a bundle's graphs. Its weights file is always float32. */
public enum Precision {
  FP32,
  FP16,
  INT8;

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
