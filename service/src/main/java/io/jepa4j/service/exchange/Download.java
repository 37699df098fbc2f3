package io.jepa4j.service.exchange;

import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpHeaders;

/**
 * Sends a reply no faster than the client reads it. Written at once, it would be copied whole into
 * native memory and the exchange called ended, after which no limit and no drain would know of it.
 */
final class Download {
  private static final int SLICE_BYTES = 64 << 10;

  private Download() {}

  /** Call it on the event loop. */
  static void start(Exchange exchange, byte[] body) {
    exchange.http.response().putHeader(HttpHeaders.CONTENT_LENGTH, Integer.toString(body.length));
    StallTimer stallTimer = new StallTimer(exchange, exchange::hangUp);
    exchange.whenEnded(stallTimer::stop);
    if (body.length > SLICE_BYTES) {
      exchange.whenExpired(exchange::hangUp);
    }
    send(exchange, body, 0, stallTimer);
  }

  private static void send(Exchange exchange, byte[] body, int from, StallTimer stallTimer) {
    int length = Math.min(SLICE_BYTES, body.length - from);
    exchange
        .http
        .response()
        .write(Buffer.buffer(length).appendBytes(body, from, length))
        .onSuccess(
            sent -> {
              stallTimer.progress();
              if (from + length == body.length) {
                exchange.http.response().end();
              } else {
                // Through the loop's queue, so that a fast reader takes neither the whole loop nor
                // its stack.
                exchange.onEventLoop(() -> send(exchange, body, from + length, stallTimer));
              }
            });
  }
}
