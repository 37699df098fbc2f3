package io.jepa4j.service.observe;

import io.jepa4j.service.exchange.Exchange;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.container.ResourceInfo;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Method;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jboss.resteasy.reactive.server.ServerRequestFilter;

/**
 * Notes the template of the route that a request has matched, such as {@code /collections/{name}}.
 */
final class RouteNamer {
  private final Map<Method, String> templates = new ConcurrentHashMap<>();

  @ServerRequestFilter(priority = 0)
  void name(ResourceInfo route, RoutingContext http) {
    Exchange.of(http)
        .note(
            Exchange.Fact.ROUTE,
            templates.computeIfAbsent(route.getResourceMethod(), RouteNamer::template));
  }

  private static String template(Method method) {
    return (part(method.getDeclaringClass()) + part(method))
        .replaceAll("/+", "/")
        .replaceAll(":[^}]*", "");
  }

  private static String part(AnnotatedElement element) {
    Path path = element.getAnnotation(Path.class);
    return path == null ? "" : "/" + path.value();
  }
}
