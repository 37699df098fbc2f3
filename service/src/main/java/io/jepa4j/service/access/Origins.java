package io.jepa4j.service.access;

import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.net.HostAndPort;
import java.util.Set;
import java.util.regex.Pattern;

/** Tells which page a browser's request comes from. Other clients send none of these headers. */
final class Origins {
  private static final Set<String> OWN = Set.of("same-origin", "none");
  private static final Pattern LOCAL =
      Pattern.compile("(?i)https?://((.+\\.)?localhost|[\\d.]+|\\[.+])(:\\d+)?");

  private Origins() {}

  /** The browser's own word wins, since a proxy may have rewritten the host. */
  static boolean isOtherSite(HttpServerRequest request) {
    String site = request.getHeader("Sec-Fetch-Site");
    if (site != null) {
      return !OWN.contains(site);
    }
    String origin = request.getHeader(HttpHeaders.ORIGIN);
    HostAndPort host = request.authority();
    return origin != null
        && (host == null
            || !origin
                .replaceFirst("^https?://", "")
                .equalsIgnoreCase(host.host() + (host.port() < 0 ? "" : ":" + host.port())));
  }

  /** A site can point its own name at the loopback address, and so pass for the same origin. */
  static boolean isPublicName(HttpServerRequest request) {
    String origin = request.getHeader(HttpHeaders.ORIGIN);
    return origin != null && !LOCAL.matcher(origin).matches();
  }
}
