package io.jepa4j.service.exchange;

import io.jepa4j.core.error.Jepa4jException;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;
import java.util.concurrent.CompletableFuture;

/**
 * Receives one body on the event loop. Bytes count against the service's budget as they arrive, not
 * as they are announced, so a stalled client holds only what it has sent.
 */
final class Upload {
  private final Exchange exchange;
  private final CompletableFuture<Body> body = new CompletableFuture<>();
  private final Body received = new Body();
  private final StallTimer stallTimer;

  private Upload(Exchange exchange) {
    this.exchange = exchange;
    String message =
        "stopped arriving for "
            + StallTimer.seconds(exchange.limits.stall())
            + " seconds. Send it again, or raise --stall-seconds.";
    stallTimer = new StallTimer(exchange, () -> tooSlow(message));
  }

  static CompletableFuture<Body> receive(Exchange exchange) {
    Upload upload = new Upload(exchange);
    exchange.whenExpired(
        () ->
            upload.tooSlow(
                "did not arrive in "
                    + StallTimer.seconds(exchange.limits.request())
                    + " seconds. Send less at once, or raise --request-seconds."));
    exchange.whenEnded(() -> upload.body.cancel(false));
    var unused = upload.body.whenComplete((whole, failure) -> upload.stallTimer.stop());
    upload.attempt(() -> upload.start(exchange.http.request()));
    return upload.body;
  }

  static boolean awaitsContinue(HttpServerRequest request) {
    return "100-continue".equalsIgnoreCase(request.getHeader(HttpHeaders.EXPECT));
  }

  private void start(HttpServerRequest request) {
    String announced = request.getHeader(HttpHeaders.CONTENT_LENGTH);
    if (announced != null) {
      exchange.requireWithinLimit(Long.parseLong(announced));
      exchange.share.requireRoomFor(Long.parseLong(announced));
    }
    if (request.isEnded()) {
      finish();
      return;
    }
    if (awaitsContinue(request)) {
      request.response().writeContinue();
    }
    request
        .handler(chunk -> attempt(() -> accept(chunk)))
        .endHandler(end -> attempt(this::finish))
        .resume();
  }

  private void accept(Buffer chunk) {
    stallTimer.progress();
    exchange.receive(chunk.length());
    received.write(chunk.getBytes());
  }

  private void finish() {
    exchange.completed("receive");
    body.complete(received);
  }

  private void attempt(Runnable step) {
    try {
      if (!body.isDone()) {
        step.run();
      }
    } catch (Jepa4jException | OutOfMemoryError e) {
      fail(e);
    }
  }

  private void tooSlow(String how) {
    fail(new Refusal(408, "timeout", "the body " + how));
  }

  private void fail(Throwable cause) {
    if (body.completeExceptionally(cause)) {
      received.discard();
    }
  }
}
