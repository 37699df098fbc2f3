package io.jepa4j.service.exchange;

import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpHeaders;

/**
 * Sends a reply no faster than the client reads it. Written at once, it would be copied whole into
 * native memory and the exchange called ended, after which no limit and no drain would know of it.
 */
final class Download {
  /** A reply of up to this size is still sent when its time has just run out. */
  private static final int SMALL_BYTES = 64 << 10;

  private Download() {}

  /** Call it on the event loop. */
  static void start(Exchange exchange, Body body) {
    exchange.http.response().putHeader(HttpHeaders.CONTENT_LENGTH, Long.toString(body.size()));
    StallTimer stallTimer = new StallTimer(exchange, exchange::hangUp);
    exchange.whenEnded(stallTimer::stop);
    if (body.size() > SMALL_BYTES) {
      exchange.whenExpired(exchange::hangUp);
    }
    send(exchange, body, stallTimer);
  }

  private static void send(Exchange exchange, Body body, StallTimer stallTimer) {

    exchange
        .http
        .response()
        .write(Buffer.buffer(body.takeBlock()))
        .onSuccess(
            sent -> {
              stallTimer.progress();
              if (body.isEmpty()) {
                exchange.http.response().end();
              } else {
                // Through the loop's queue, so that a fast reader takes neither the whole loop nor
                // its stack.
                exchange.onEventLoop(() -> send(exchange, body, stallTimer));
              }
            });
  }
}
