package io.jepa4j.service.console;

import io.jepa4j.service.exchange.Exchange;
import io.quarkus.vertx.http.runtime.filters.Filters;
import io.vertx.core.MultiMap;
import io.vertx.ext.web.RoutingContext;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;

/** Confines the console's pages. Swagger UI needs inline scripts, so other paths are left alone. */
@Singleton
final class ConsoleHeaders {
  /** Ahead of the static files. */
  private static final int PRIORITY = 10;

  /** Trusted Types with no policy makes the browser refuse to parse any string as HTML. */
  private static final String POLICY =
      String.join(
          "; ",
          "default-src 'none'",
          "script-src 'self'",
          "style-src 'self'",
          "connect-src 'self'",
          "img-src 'self' blob:",
          "media-src blob:",
          "base-uri 'none'",
          "form-action 'none'",
          "frame-ancestors 'none'",
          "require-trusted-types-for 'script'",
          "trusted-types 'none'");

  void register(@Observes Filters filters) {
    filters.register(ConsoleHeaders::filter, PRIORITY);
  }

  private static void filter(RoutingContext http) {
    String path = Exchange.of(http).path();
    if (path.equals("/") || path.equals("/index.html") || path.startsWith("/console/")) {
      http.addHeadersEndHandler(unused -> set(http.response().headers()));
    }
    http.next();
  }

  private static void set(MultiMap headers) {
    headers
        .set("Content-Security-Policy", POLICY)
        .set("X-Content-Type-Options", "nosniff")
        .set("Referrer-Policy", "same-origin")
        // Quarkus would have them kept for a day, and an upgrade would mix old modules with new.
        .set("Cache-Control", "no-cache");
  }
}
