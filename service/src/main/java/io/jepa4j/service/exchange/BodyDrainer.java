package io.jepa4j.service.exchange;

import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpVersion;

/**
 * Discards the rest of a body that was answered early. Many clients read nothing until they have
 * sent everything, so hanging up at once would hide the refusal. Reading without end would let a
 * refused client keep a connection busy for ever.
 */
final class BodyDrainer {
  private static final long MIN_BYTES = 32 << 20;

  private BodyDrainer() {}

  /** A client that was waiting to be asked for its body may send it now, or may not. */
  static void announce(HttpServerRequest request) {
    if (!request.isEnded()
        && request.version() == HttpVersion.HTTP_1_1
        && Upload.awaitsContinue(request)) {
      request.response().putHeader(HttpHeaders.CONNECTION, HttpHeaders.CLOSE);
    }
  }

  static void discard(Exchange exchange) {
    HttpServerRequest request = exchange.http.request();
    if (request.isEnded()) {
      return;
    }
    long maxBytes = request.bytesRead() + Math.max(MIN_BYTES, 2L * exchange.limits.bodyBytes());
    StallTimer stallTimer = new StallTimer(exchange, exchange::hangUp);
    request
        .handler(
            chunk -> {
              if (request.bytesRead() > maxBytes) {
                stallTimer.stop();
                exchange.hangUp();
              }
            })
        .endHandler(end -> stallTimer.stop())
        .exceptionHandler(closed -> stallTimer.stop())
        .resume();
  }
}
