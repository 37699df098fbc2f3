package io.jepa4j.service.route;

import io.jepa4j.service.exchange.Refusal;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.core.Response;
import org.jboss.resteasy.reactive.server.ServerExceptionMapper;

/** Answers whatever a route throws. */
final class Errors {
  @ServerExceptionMapper
  Response map(Throwable thrown, RoutingContext http) {
    return Refusal.of(thrown, http).toResponse(http);
  }
}
