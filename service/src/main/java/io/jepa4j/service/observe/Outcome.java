package io.jepa4j.service.observe;

import io.jepa4j.service.exchange.Exchange;
import io.vertx.core.http.HttpMethod;
import io.vertx.ext.web.RoutingContext;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/** How an exchange went, in terms that are safe to keep. */
record Outcome(
    String id,
    String method,
    int status,
    long nanos,
    Map<Exchange.Fact, String> facts,
    List<Exchange.Step> steps) {
  /** Not a status of HTTP, but what nginx records when the client has gone. */
  private static final int GONE = 499;

  static Outcome of(RoutingContext http) {
    Exchange exchange = Exchange.of(http);
    HttpMethod method = http.request().method();
    return new Outcome(
        exchange.id(),
        HttpMethod.values().contains(method) ? method.name() : "_OTHER",
        http.response().ended() ? http.response().getStatusCode() : GONE,
        exchange.elapsedNanos(),
        exchange.facts(),
        exchange.steps());
  }

  String route() {
    return facts.getOrDefault(Exchange.Fact.ROUTE, "other");
  }

  String model() {
    return facts.getOrDefault(Exchange.Fact.MODEL, "");
  }

  /** The id and the facts, by their names in logs and traces. */
  Map<String, String> fields() {
    Map<String, String> fields = new TreeMap<>(Map.of("request_id", id));
    facts.forEach((fact, value) -> fields.put(fact.name().toLowerCase(Locale.ROOT), value));
    return fields;
  }
}
