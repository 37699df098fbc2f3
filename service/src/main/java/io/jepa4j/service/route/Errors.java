package io.jepa4j.service.route;

import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.service.request.Replies;
import jakarta.ws.rs.WebApplicationException;
import jakarta.ws.rs.core.Response;
import java.util.Locale;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletionException;
import org.jboss.logging.Logger;
import org.jboss.resteasy.reactive.server.ServerExceptionMapper;

/** The one place that turns a failure into a status and a body. */
final class Errors {
  private static final Logger LOG = Logger.getLogger(Errors.class);

  /** The body of every error. */
  private record Body(String error, String errorType) {}

  @ServerExceptionMapper
  Response map(Throwable thrown) {
    Throwable failure =
        thrown instanceof CompletionException && thrown.getCause() != null
            ? thrown.getCause()
            : thrown;
    if (failure instanceof Jepa4jException refusal) {
      return reply(refusal.kind(), refusal.getMessage());
    }
    if (failure instanceof WebApplicationException web) {
      Response.StatusType status = web.getResponse().getStatusInfo();
      String type = status.getStatusCode() == 404 ? "not_found" : "invalid";
      return reply(
              status.getStatusCode(),
              status.getReasonPhrase() + ". /q/swagger-ui lists the routes and their methods.",
              type)
          .build();
    }
    if (failure instanceof CancellationException) {
      return reply(Jepa4jException.Kind.UNAVAILABLE, "the client has gone.");
    }
    if (failure instanceof OutOfMemoryError) {
      return reply(
          Jepa4jException.Kind.BUSY,
          "the service is short of memory. Try again shortly, or send less at once.");
    }
    LOG.error("A request failed", failure);
    return reply(500, "jepa4j failed, which is a bug. The service's log says where.", "internal")
        .build();
  }

  private static Response reply(Jepa4jException.Kind kind, String message) {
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
    Response.ResponseBuilder reply = reply(status, message, kind.name().toLowerCase(Locale.ROOT));
    return (status == 429 ? reply.header("Retry-After", 1) : reply).build();
  }

  private static Response.ResponseBuilder reply(int status, String message, String type) {
    return Replies.json(new Body(message, type)).status(status);
  }
}
