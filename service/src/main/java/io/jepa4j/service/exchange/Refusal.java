package io.jepa4j.service.exchange;

import static io.jepa4j.core.error.Jepa4jException.Kind.BUSY;
import static io.jepa4j.core.error.Jepa4jException.Kind.CONFLICT;
import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static io.jepa4j.core.error.Jepa4jException.Kind.NOT_FOUND;
import static io.jepa4j.core.error.Jepa4jException.Kind.TOO_LARGE;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNAVAILABLE;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNKNOWN_FORMAT;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNREADABLE;
import static io.jepa4j.core.error.Jepa4jException.Kind.UNSUITABLE;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.storage.Json;
import io.vertx.core.http.HttpHeaders;
import io.vertx.ext.web.RoutingContext;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletionException;
import java.util.stream.Stream;
import org.jboss.logging.Logger;

/** A failure as an HTTP reply. This is the one place that chooses a status and a body. */
public final class Refusal extends RuntimeException {
  private static final long serialVersionUID = 1L;
  private static final Logger LOG = Logger.getLogger(Refusal.class);

  private static final int MAX_CAUSES = 20;

  private final int status;
  private final String type;

  public Refusal(int status, String type, String message) {
    super(message, null, false, false);
    this.status = status;
    this.type = type;
  }

  /** Running out of heap is logged. So, as our bug, is whatever has no known cause. */
  public static Refusal of(Throwable thrown, Exchange exchange) {
    Throwable failure =
        thrown instanceof CompletionException && thrown.getCause() != null
            ? thrown.getCause()
            : thrown;
    // Libraries wrap whatever they catch, and the error then passes for a damaged input.
    if (Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
        .limit(MAX_CAUSES)
        .anyMatch(OutOfMemoryError.class::isInstance)) {
      LOG.errorf(
          failure,
          "Request %s ran out of heap. Raise the heap, or lower --max-decoded-bytes and"
              + " --max-queued-bytes.",
          exchange.id());
      return of(
          Jepa4jException.Kind.BUSY,
          "the service is short of memory. Try again shortly, or send less at once.");
    }
    if (failure instanceof Refusal refusal) {
      return refusal;
    }
    if (failure instanceof Jepa4jException known) {
      return of(known.kind(), known.messageWithFlag());
    }
    if (failure instanceof CancellationException) {
      return of(Jepa4jException.Kind.UNAVAILABLE, "the client has gone.");
    }
    String id = exchange.id();
    LOG.errorf(failure, "Request %s failed.", id);
    return new Refusal(
        500,
        "internal",
        "jepa4j failed, which is a bug. The service's log says where, under " + id + ".");
  }

  public static Refusal of(Jepa4jException.Kind kind, String message) {
    int status =
        switch (kind) {
          case INVALID -> 400;
          case NOT_FOUND -> 404;
          case CONFLICT -> 409;
          case TOO_LARGE -> 413;
          case UNKNOWN_FORMAT -> 415;
          case UNREADABLE, UNSUITABLE -> 422;
          case BUSY -> 429;
          case UNAVAILABLE -> 503;
        };
    return new Refusal(status, kind.name().toLowerCase(Locale.ROOT), message);
  }

  /** Call it on the event loop. */
  public void send(RoutingContext http) {
    Exchange exchange = Exchange.of(http);
    if (exchange.hasEnded()) {
      return;
    }
    exchange.note(Exchange.Fact.ERROR_TYPE, type);
    if (status == 429 || status == 503) {
      http.response().putHeader(HttpHeaders.RETRY_AFTER, "1");
    }
    ObjectNode body = Json.MAPPER.createObjectNode();
    if (exchange.pathAsSent().startsWith("/v1/")) {
      body.putObject("error")
          .put("message", getMessage())
          .put("type", openAiType())
          .putNull("param")
          .put("code", type);
    } else {
      body.put("error", getMessage()).put("error_type", type);
    }
    http.response()
        .setStatusCode(status)
        .putHeader(HttpHeaders.CONTENT_TYPE, "application/json")
        .end(body.toString());
  }

  private String openAiType() {
    return status >= 500
        ? "server_error"
        : status == 429 ? "rate_limit_error" : "invalid_request_error";
  }
}
