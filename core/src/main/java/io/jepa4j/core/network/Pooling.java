package io.jepa4j.core.network;

import java.util.Locale;

/** How the tokens of an input become one vector. */
public enum Pooling {
  /** The mean of the tokens, without the class token. */
  MEAN,
  /** The class token, which in a text is the first. */
  CLS,
  /** The last token of a text, which in a causal encoder has seen all the others. */
  LAST;

  /** The name in manifests, requests and graphs. */
  public String key() {
    return name().toLowerCase(Locale.ROOT);
  }
}
