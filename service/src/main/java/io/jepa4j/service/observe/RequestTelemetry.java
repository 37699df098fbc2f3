package io.jepa4j.service.observe;

import io.jepa4j.service.exchange.Exchange;
import io.opentelemetry.api.trace.Span;
import io.vertx.ext.web.RoutingContext;
import jakarta.inject.Singleton;
import java.util.Locale;
import java.util.Map;
import org.jboss.logging.Logger;
import org.jboss.logging.MDC;

/** Gives each exchange, when it ends, to the metrics, the trace and the log. */
@Singleton
public final class RequestTelemetry {
  private static final Logger LOG = Logger.getLogger("io.jepa4j.requests");

  private final Meters meters;
  private final Traces traces;

  RequestTelemetry(Meters meters, Traces traces) {
    this.meters = meters;
    this.traces = traces;
  }

  public void watch(RoutingContext http) {
    Span span = traces.start(http.request());
    Exchange.of(http)
        .whenEnded(
            () -> {
              Outcome outcome = Outcome.of(http);
              meters.record(outcome);
              traces.end(span, outcome);
              if (LOG.isInfoEnabled()) {
                log(outcome, span);
              }
            });
  }

  private static void log(Outcome outcome, Span span) {
    Map<String, String> fields = outcome.fields();
    fields.put("method", outcome.method());
    fields.put("status", Integer.toString(outcome.status()));
    fields.put("milliseconds", String.format(Locale.ROOT, "%.1f", outcome.nanos() / 1e6));
    if (span.getSpanContext().isValid()) {
      fields.put("trace_id", span.getSpanContext().getTraceId());
    }
    fields.forEach(MDC::put);
    LOG.info(outcome.method() + " " + outcome.route() + " " + outcome.status());
    fields.keySet().forEach(MDC::remove);
  }
}
