package io.jepa4j.service.request;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import io.jepa4j.service.access.AccessFilter;
import io.jepa4j.service.admission.Limits;
import io.jepa4j.service.admission.ModelQueues;
import io.jepa4j.service.admission.ParserPool;
import io.jepa4j.service.admission.ThreadPools;
import io.jepa4j.service.exchange.Body;
import io.jepa4j.service.exchange.Exchange;
import io.jepa4j.service.exchange.Refusal;
import io.jepa4j.service.fetch.Fetcher;
import io.jepa4j.service.model.ModelSnapshot;
import io.jepa4j.service.model.Models;
import io.quarkus.arc.All;
import io.vertx.core.Handler;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpMethod;
import io.vertx.ext.web.RoutingContext;
import jakarta.annotation.PreDestroy;
import jakarta.inject.Singleton;
import java.net.URLDecoder;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Finds a request's route and receives its body on the event loop, and does the rest off it. */
@Singleton
public final class Dispatcher implements Handler<RoutingContext> {
  private static final String SEE_REFERENCE = "/q/swagger-ui lists the routes and their methods.";

  private record Mounted(Pattern pattern, Route<?, ?> route) {
    /** Slashes may be doubled, and one may be added at the end. */
    static Mounted of(Route<?, ?> route) {
      String pattern = route.template().replace("/", "/+?").replaceAll("\\{\\w+}", "([^/]+)");
      return new Mounted(Pattern.compile(pattern.replaceAll("\\{\\w+\\*}", "(.+)") + "/*"), route);
    }
  }

  private final List<Mounted> routes;
  private final Models models;
  private final Fetcher fetcher;
  private final ModelQueues queues;
  private final JsonBodies jsonBodies;
  private final ParserPool parsers;
  private final ExecutorService workers = ThreadPools.onePerCore("jepa4j-route");

  Dispatcher(@All List<Routes> all, Models models, Limits limits, Fetcher fetcher) {
    routes = all.stream().flatMap(some -> some.routes().stream()).map(Mounted::of).toList();
    this.models = models;
    this.fetcher = fetcher;
    queues = new ModelQueues(limits, models.all().size());
    jsonBodies = new JsonBodies(limits);
    // Most of the wait is left for the model.
    parsers = new ParserPool(limits.queue().dividedBy(3));
  }

  @Override
  public void handle(RoutingContext http) {
    Exchange exchange = Exchange.of(http);
    HttpMethod method = http.request().method();
    Map<HttpMethod, Mounted> here = new LinkedHashMap<>();
    routes.stream()
        .filter(mounted -> mounted.pattern().matcher(exchange.path()).matches())
        .forEach(mounted -> here.put(mounted.route().method(), mounted));
    Mounted found = here.get(method.equals(HttpMethod.HEAD) ? HttpMethod.GET : method);
    try {
      if (found != null) {
        serve(http, found.route(), found.pattern());
      } else if (here.isEmpty()) {
        throw new Refusal(404, "not_found", "Not Found. " + SEE_REFERENCE);
      } else {
        String allowed = here.keySet().stream().map(HttpMethod::name).collect(joining(", "));
        http.response().putHeader("Allow", allowed.replace("GET", "GET, HEAD") + ", OPTIONS");
        if (!method.equals(HttpMethod.OPTIONS)) {
          throw new Refusal(405, "invalid", "Method Not Allowed. " + SEE_REFERENCE);
        }
        http.response().end();
      }
    } catch (RuntimeException e) {
      Refusal.of(e, exchange).send(http);
    }
  }

  @PreDestroy
  void close() {
    parsers.close();
    workers.shutdown();
    queues.close();
  }

  private <O extends Record, R> void serve(
      RoutingContext http, Route<O, R> route, Pattern pattern) {
    Exchange exchange = Exchange.of(http);
    exchange.note(Exchange.Fact.ROUTE, route.path());
    if (route.writes()) {
      AccessFilter.requireWriteKey(http);
    }
    List<String> variables = variables(pattern, exchange);
    Options options = new Options(http.request(), route.knownOptions());
    Function<Body, CompletableFuture<Reply<R>>> work =
        body ->
            parse(exchange, body, options)
                .thenCompose(payload -> answer(route, exchange, variables, payload, options));
    // Until the body is whole, a deadline that passes is the client's fault, and the upload says
    // so. A request without a body does not queue behind those that have one.
    exchange.refuseIfFails(
        exchange
            .body()
            .thenCompose(
                body ->
                    exchange.withinDeadline(
                        CompletableFuture.completedFuture(body)
                            .thenComposeAsync(work, body.size() == 0 ? workers : parsers)))
            .thenAccept(reply -> exchange.send(reply.contentType(), reply.body())));
  }

  private CompletableFuture<Payload> parse(Exchange exchange, Body body, Options options) {
    String contentType = exchange.header(HttpHeaders.CONTENT_TYPE);
    return withMemory(
            exchange,
            body.size(),
            () -> new Payload(body.takeAll(), contentType, options, exchange.limits(), jsonBodies))
        .thenCompose(payload -> withMemory(exchange, payload.memoryToRead(), payload::read));
  }

  /** A request that has to wait for memory holds no thread meanwhile. */
  private <T> CompletableFuture<T> withMemory(Exchange exchange, long bytes, Supplier<T> step) {
    CompletableFuture<Void> granted = exchange.memory().request(bytes);
    return granted.thenApplyAsync(unused -> step.get(), granted.isDone() ? Runnable::run : parsers);
  }

  private <O extends Record, R> CompletableFuture<Reply<R>> answer(
      Route<O, R> route,
      Exchange exchange,
      List<String> variables,
      Payload payload,
      Options options) {
    if (route.deletes()) {
      payload.requireJsonOrNothing();
      options.refuseUnknown();
    }
    options.refuseMistaken();
    exchange.completed("parse");
    ModelSnapshot snapshot = models.hold();
    exchange.whenEnded(snapshot::release);
    Contents contents = new Contents(exchange, fetcher);
    Call call = new Call(exchange, variables, payload, options, snapshot, contents, queues);
    CompletableFuture<Reply<R>> reply = route.handler().apply(call, options.as(route.options()));
    exchange.whenEnded(() -> reply.cancel(false));
    return reply;
  }

  /**
   * Reads the path as it was sent, since normalising it drops an id's doubled slashes and dots. It
   * would even turn the path of an item called ".." into that of its collection.
   */
  private static List<String> variables(Pattern pattern, Exchange exchange) {
    Matcher path = pattern.matcher(exchange.pathAsSent());
    if (path.groupCount() > 0 && !path.matches()) {
      throw INVALID.because(
          "this path names something else once its dots and escapes are resolved. Write it plainly,"
              + " and percent-encode the slashes in an id.");
    }
    return IntStream.rangeClosed(1, path.groupCount())
        .mapToObj(group -> URLDecoder.decode(path.group(group).replace("+", "%2B"), UTF_8))
        .toList();
  }
}
