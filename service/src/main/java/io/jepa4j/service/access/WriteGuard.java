package io.jepa4j.service.access;

import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.container.ResourceInfo;
import org.jboss.resteasy.reactive.server.ServerRequestFilter;

/** Keeps read-only keys from writing. It judges the matched route, however the path was spelt. */
final class WriteGuard {
  @ServerRequestFilter
  void check(ResourceInfo route, RoutingContext http) {
    Key key = http.get(Key.class.getName());
    if (key != null
        && !key.writes()
        && !AccessFilter.onlyReads(http.request())
        && !route.getResourceMethod().isAnnotationPresent(ReadOnly.class)
        && !route.getResourceClass().isAnnotationPresent(ReadOnly.class)) {
      throw AccessFilter.forbidden(
          "this API key is read-only. Use a read-write key to change a collection.");
    }
  }
}
