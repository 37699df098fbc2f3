package io.jepa4j.service.request;

import io.vertx.core.http.HttpMethod;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.stream.Stream;

/**
 * One method on one path. {@link Dispatcher} serves it, and the API reference derives its options
 * and its reply from the two records.
 *
 * @param template a path in which {@code {name}} stands for one segment, and {@code {id*}} for all
 *     the rest
 * @param takesInputs whether it also has the {@link InputOptions}
 * @param writes whether it needs a read-write key
 */
public record Route<O extends Record, R>(
    HttpMethod method,
    String template,
    Class<O> options,
    Class<R> reply,
    boolean takesInputs,
    boolean writes,
    BiFunction<Call, O, CompletableFuture<Reply<R>>> handler) {
  /** The options of a route that has none. */
  public record NoOptions() {}

  /** A POST that puts inputs to a model, and changes nothing. */
  public static <O extends Record, R> Route<O, R> query(
      String template,
      Class<O> options,
      Class<R> reply,
      BiFunction<Call, O, CompletableFuture<Reply<R>>> handler) {
    return new Route<>(HttpMethod.POST, template, options, reply, true, false, handler);
  }

  /** A route without inputs, which writes unless it is a GET. */
  public static <O extends Record, R> Route<O, R> of(
      HttpMethod method,
      String template,
      Class<O> options,
      Class<R> reply,
      BiFunction<Call, O, CompletableFuture<Reply<R>>> handler) {
    return new Route<>(
        method, template, options, reply, false, !method.equals(HttpMethod.GET), handler);
  }

  /** This route, but only for read-write keys. */
  public Route<O, R> writing() {
    return new Route<>(method, template, options, reply, takesInputs, true, handler);
  }

  /** Whether it deletes, and so refuses any option that it does not know. */
  public boolean deletes() {
    return method.equals(HttpMethod.DELETE);
  }

  /** The template as logs, metrics and the API reference show it. */
  public String path() {
    return template.replace("*", "");
  }

  public List<Options.Option> knownOptions() {
    return Stream.of(takesInputs ? InputOptions.class : NoOptions.class, options)
        .flatMap(type -> Options.declaredBy(type).stream())
        .toList();
  }
}
