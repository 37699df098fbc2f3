package io.jepa4j.service.request;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.ObjectMapper;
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
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;

/** Admits requests on the event loop, and moves parsing and printing off it. */
@Singleton
public final class Calls {
  private final Models models;
  private final Limits limits;
  private final ObjectMapper mapper;
  private final AtomicLong queuedBytes = new AtomicLong();
  private final ExecutorService workers =
      Executors.newFixedThreadPool(
          Math.max(2, Runtime.getRuntime().availableProcessors()),
          task -> new Thread(task, "jepa4j-request"));

  Calls(Models models, Limits limits) {
    this.models = models;
    this.limits = limits;
    mapper = Payload.mapper(limits);
  }

  /**
   * Reads a request and hands it to a route, which knows the given options besides {@code model}.
   */
  public CompletionStage<Response> answer(
      RoutingContext http,
      Set<String> routeOptions,
      Function<Call, CompletableFuture<Response>> route) {
    CompletableFuture<Void> ended = new CompletableFuture<>();
    http.addEndHandler(outcome -> ended.complete(null));
    String contentType = requireNonNullElse(http.request().getHeader(HttpHeaders.CONTENT_TYPE), "");
    Set<String> known = new TreeSet<>(routeOptions);
    known.add(Call.MODEL);
    Options options = Options.ofQuery(http);
    return Upload.receive(http, limits, queuedBytes)
        .thenComposeAsync(
            body ->
                route.apply(
                    new Call(
                        new Payload(body, contentType, options, known, limits, mapper),
                        options,
                        models,
                        workers,
                        ended)),
            workers);
  }

  @PreDestroy
  void close() {
    workers.shutdown();
  }
}
