package io.jepa4j.service.request;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.jepa4j.service.admission.Limits;
import io.jepa4j.service.admission.ModelQueues;
import io.jepa4j.service.admission.ParserPool;
import io.jepa4j.service.exchange.Exchange;
import io.jepa4j.service.fetch.Fetcher;
import io.jepa4j.service.model.ModelSnapshot;
import io.jepa4j.service.model.Models;
import io.vertx.core.http.HttpHeaders;
import io.vertx.ext.web.RoutingContext;
import jakarta.annotation.PreDestroy;
import jakarta.inject.Singleton;
import jakarta.ws.rs.core.Response;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;

/** Receives requests on the event loop, and moves their parsing off it. */
@Singleton
public final class Calls {
  private final Models models;
  private final Limits limits;
  private final Fetcher fetcher;
  private final ModelQueues queues;
  private final ObjectMapper mapper;
  private final ParserPool parsers;

  Calls(Models models, Limits limits, Fetcher fetcher, ModelQueues queues) {
    this.models = models;
    this.limits = limits;
    this.fetcher = fetcher;
    this.queues = queues;
    mapper = Payload.mapper(limits);
    // Most of the wait is left for the model.
    parsers = new ParserPool(limits.queue().dividedBy(3));
  }

  /**
   * Reads a request and hands it to a route, which knows the given options besides {@code model}.
   */
  public CompletionStage<Response> answer(
      RoutingContext http,
      Set<String> routeOptions,
      Function<Call, CompletableFuture<Response>> route) {
    Exchange exchange = Exchange.of(http);
    String contentType = requireNonNullElse(http.request().getHeader(HttpHeaders.CONTENT_TYPE), "");
    Set<String> known = new TreeSet<>(routeOptions);
    known.add(Call.MODEL);
    if (known.contains(Call.TRUNCATE)) {
      known.add(Call.SIDE);
    }
    Options options = Options.ofQuery(http);
    Function<byte[], CompletableFuture<Response>> work =
        body -> {
          Payload payload = new Payload(body, contentType, options, known, limits, mapper);
          exchange.completed("parse");
          ModelSnapshot snapshot = models.hold();
          exchange.whenEnded(snapshot::release);
          return route.apply(
              new Call(
                  exchange, payload, options, snapshot, new Contents(exchange, fetcher), queues));
        };
    // Until the body is whole, a deadline that passes is the client's fault, and the upload says
    // so.
    return exchange
        .body()
        .thenCompose(
            body ->
                exchange.answer(
                    CompletableFuture.completedFuture(body).thenComposeAsync(work, parsers)));
  }

  @PreDestroy
  void close() {
    parsers.close();
  }
}
