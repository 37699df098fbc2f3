package io.jepa4j.service.request;

import io.jepa4j.core.error.Checks;

/** What requests may ask for. */
public record Limits(int bodyBytes, long queuedBytes, int inputs, long pixels) {
  public Limits {
    Checks.range("--max-body-bytes", bodyBytes, 1, 1 << 30);
    Checks.range("--max-inputs", inputs, 1, 1 << 20);
  }
}
