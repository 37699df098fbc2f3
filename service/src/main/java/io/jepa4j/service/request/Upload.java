package io.jepa4j.service.request;

import static io.jepa4j.core.error.Jepa4jException.Kind.BUSY;
import static io.jepa4j.core.error.Jepa4jException.Kind.TOO_LARGE;

import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.ext.web.RoutingContext;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Receives one body on the event loop. Bytes count against the service's budget as they arrive, not
 * as they are announced, so a stalled client holds only what it has sent. They are given back when
 * the exchange ends, however it ends.
 */
final class Upload {
  private final Limits limits;
  private final AtomicLong queued;
  private final CompletableFuture<byte[]> body = new CompletableFuture<>();
  private final List<byte[]> chunks = new ArrayList<>();
  private final AtomicInteger held = new AtomicInteger();

  private Upload(Limits limits, AtomicLong queued) {
    this.limits = limits;
    this.queued = queued;
  }

  static CompletableFuture<byte[]> receive(RoutingContext http, Limits limits, AtomicLong queued) {
    Upload upload = new Upload(limits, queued);
    http.addEndHandler(outcome -> upload.release());
    upload.start(http.request());
    return upload.body;
  }

  private void start(HttpServerRequest request) {
    String announced = request.getHeader(HttpHeaders.CONTENT_LENGTH);
    if (announced != null) {
      refuseIfOver(Long.parseLong(announced), queued.get() + Long.parseLong(announced));
    }
    if (request.isEnded()) {
      finish();
      return;
    }
    if (!body.isDone() && "100-continue".equalsIgnoreCase(request.getHeader(HttpHeaders.EXPECT))) {
      request.response().writeContinue();
    }
    // After a refusal the rest is read and dropped: a client that is still sending hears nothing
    // else.
    request.handler(this::accept).endHandler(end -> finish()).resume();
  }

  private void accept(Buffer chunk) {
    if (!body.isDone()) {
      chunks.add(chunk.getBytes());
      refuseIfOver(held.addAndGet(chunk.length()), queued.addAndGet(chunk.length()));
    }
  }

  private void refuseIfOver(long own, long all) {
    if (own > limits.bodyBytes()) {
      body.completeExceptionally(
          TOO_LARGE.because(
              "the request is over the limit of %,d bytes. Send less at once, or raise"
                  + " --max-body-bytes.",
              limits.bodyBytes()));
    } else if (all > limits.queuedBytes()) {
      body.completeExceptionally(
          BUSY.because("the service has too many bytes waiting. Try again shortly."));
    }
  }

  private void finish() {
    if (!body.isDone()) {
      ByteBuffer whole = ByteBuffer.allocate(held.get());
      chunks.forEach(whole::put);
      body.complete(whole.array());
    }
    chunks.clear();
  }

  private void release() {
    body.cancel(false);
    queued.addAndGet(-held.getAndSet(0));
  }
}
