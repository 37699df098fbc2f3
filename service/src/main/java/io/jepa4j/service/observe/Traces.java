package io.jepa4j.service.observe;

import io.jepa4j.service.exchange.Exchange;
import io.opentelemetry.api.OpenTelemetry;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.SpanKind;
import io.opentelemetry.api.trace.StatusCode;
import io.opentelemetry.api.trace.Tracer;
import io.opentelemetry.context.Context;
import io.opentelemetry.context.propagation.TextMapGetter;
import io.opentelemetry.context.propagation.TextMapPropagator;
import io.vertx.core.MultiMap;
import io.vertx.core.http.HttpServerRequest;
import jakarta.inject.Singleton;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * One span per request, with a child per step. Quarkus's own server spans are off, since they carry
 * the path and the query, and with them ids and filters.
 */
@Singleton
final class Traces {
  private static final TextMapGetter<MultiMap> HEADERS =
      new TextMapGetter<>() {
        @Override
        public Iterable<String> keys(MultiMap headers) {
          return headers.names();
        }

        @Override
        public @Nullable String get(@Nullable MultiMap headers, String name) {
          return headers == null ? null : headers.get(name);
        }
      };

  private final Tracer tracer;
  private final TextMapPropagator propagator;

  Traces(OpenTelemetry telemetry) {
    tracer = telemetry.getTracer("io.jepa4j");
    propagator = telemetry.getPropagators().getTextMapPropagator();
  }

  Span start(HttpServerRequest request) {
    return tracer
        .spanBuilder("HTTP")
        .setSpanKind(SpanKind.SERVER)
        .setParent(propagator.extract(Context.root(), request.headers(), HEADERS))
        .startSpan();
  }

  void end(Span span, Outcome outcome) {
    if (span.isRecording()) {
      span.updateName(outcome.method() + " " + outcome.route())
          .setAttribute("http.request.method", outcome.method())
          .setAttribute("http.route", outcome.route())
          .setAttribute("http.response.status_code", outcome.status())
          .setStatus(outcome.status() >= 500 ? StatusCode.ERROR : StatusCode.UNSET);
      outcome.fields().forEach((name, value) -> span.setAttribute("jepa4j." + name, value));
      Instant origin = Instant.now().minusNanos(System.nanoTime());
      for (Exchange.Step step : outcome.steps()) {
        tracer
            .spanBuilder(step.name())
            .setParent(Context.root().with(span))
            .setStartTimestamp(origin.plusNanos(step.start()))
            .startSpan()
            .end(origin.plusNanos(step.end()));
      }
    }
    span.end();
  }
}
