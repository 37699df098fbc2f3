package io.jepa4j.service.exchange;

import io.vertx.core.Vertx;
import java.math.BigDecimal;
import java.time.Duration;

/** Barks when a transfer has made no progress for a while. It belongs to one event loop. */
final class Watchdog {
  private final Vertx vertx;
  private final Duration patience;
  private final Runnable bark;
  private long lastProgress = System.nanoTime();
  private long timer;

  Watchdog(Vertx vertx, Duration patience, Runnable bark) {
    this.vertx = vertx;
    this.patience = patience;
    this.bark = bark;
    check();
  }

  /** As an option would be written: 30, or 0.5. */
  static String seconds(Duration duration) {
    return BigDecimal.valueOf(duration.toMillis(), 3).stripTrailingZeros().toPlainString();
  }

  void progress() {
    lastProgress = System.nanoTime();
  }

  void stop() {
    vertx.cancelTimer(timer);
  }

  private void check() {
    long left = patience.minusNanos(System.nanoTime() - lastProgress).toMillis();
    if (left > 0) {
      timer = vertx.setTimer(left, fired -> check());
    } else {
      bark.run();
    }
  }
}
