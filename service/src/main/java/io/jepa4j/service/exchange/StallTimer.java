package io.jepa4j.service.exchange;

import io.vertx.core.Vertx;
import java.math.BigDecimal;
import java.time.Duration;

/** Calls back when a transfer has made no progress for a while. It belongs to one event loop. */
final class StallTimer {
  private final Vertx vertx;
  private final Duration limit;
  private final Runnable onStall;
  private long lastProgress = System.nanoTime();
  private long timer;

  StallTimer(Exchange exchange, Runnable onStall) {
    vertx = exchange.http.vertx();
    limit = exchange.limits.stall();
    this.onStall = onStall;
    check();
  }

  /** A duration as an option would give it: 30, or 0.5. */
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
    long left = limit.minusNanos(System.nanoTime() - lastProgress).toMillis();
    if (left > 0) {
      timer = vertx.setTimer(left, fired -> check());
    } else {
      onStall.run();
    }
  }
}
