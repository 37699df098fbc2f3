package io.jepa4j.service.access;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNullElse;

import io.jepa4j.service.exchange.Exchange;
import io.jepa4j.service.exchange.Exchanges;
import io.jepa4j.service.exchange.Refusal;
import io.vertx.core.Handler;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.ext.web.RoutingContext;
import java.util.Base64;
import java.util.Optional;
import java.util.regex.Pattern;

/** Lets a request through to the routes, or refuses it before its body is read. */
public final class AccessFilter implements Handler<RoutingContext> {
  private static final Pattern CONSOLE = Pattern.compile("/|/index\\.html|/console(/.*)?");
  private static final Pattern REFERENCE = Pattern.compile("/q/(swagger-ui|openapi).*");

  private final Keys keys;
  private final boolean loopback;

  public AccessFilter(Keys keys, boolean loopback) {
    this.keys = keys;
    this.loopback = loopback;
  }

  @Override
  public void handle(RoutingContext http) {
    try {
      if (!onlyReads(http.request())) {
        requireOwnSite(http.request());
      }
      if (!keys.isEmpty() && !isOpen(http)) {
        http.put(Key.class.getName(), requireKey(http));
      }
    } catch (Refusal refusal) {
      refusal.send(http);
      return;
    }
    http.next();
  }

  /** Keeps read-only keys from a route that writes. */
  public static void requireWriteKey(RoutingContext http) {
    Key key = http.get(Key.class.getName());
    if (key != null && !key.writes()) {
      throw forbidden("this API key is read-only. Use a read-write key to change a collection.");
    }
  }

  private static boolean onlyReads(HttpServerRequest request) {
    return request.method().equals(HttpMethod.GET) || request.method().equals(HttpMethod.HEAD);
  }

  private static Refusal forbidden(String message) {
    return new Refusal(403, "forbidden", message);
  }

  private static boolean isOpen(RoutingContext http) {
    String path = Exchange.of(http).path();
    return onlyReads(http.request())
        && (Exchanges.isProbe(path) || CONSOLE.matcher(path).matches());
  }

  private void requireOwnSite(HttpServerRequest request) {
    if (Origins.isOtherSite(request)) {
      throw forbidden(
          "this request comes from a page of another site. Call the service from your server.");
    }
    if (loopback && keys.isEmpty() && Origins.isPublicName(request)) {
      throw forbidden(
          "this page is not on localhost, and the service has no key. Open it on localhost, or give"
              + " --api-key.");
    }
  }

  /**
   * A browser cannot send a bearer token for a page, so the API reference also takes a password.
   */
  private Key requireKey(RoutingContext http) {
    boolean page = REFERENCE.matcher(Exchange.of(http).path()).matches();
    String[] given =
        requireNonNullElse(http.request().getHeader(HttpHeaders.AUTHORIZATION), "").split(" +", 2);
    Optional<Key> key = Optional.empty();
    if (given.length == 2 && given[0].equalsIgnoreCase("Bearer")) {
      key = keys.find(given[1]);
    } else if (given.length == 2 && given[0].equalsIgnoreCase("Basic") && page) {
      key = keys.find(password(given[1]));
    }
    if (key.isEmpty()) {
      http.response()
          .putHeader("WWW-Authenticate", (page ? "Basic" : "Bearer") + " realm=\"jepa4j\"");
      throw new Refusal(
          401,
          "unauthorized",
          (given[0].isEmpty() ? "this service needs an API key." : "the API key is not known.")
              + " Send the header \"Authorization: Bearer KEY\".");
    }
    return key.get();
  }

  private static String password(String base64) {
    try {
      String pair = new String(Base64.getDecoder().decode(base64), ISO_8859_1);
      return pair.substring(pair.indexOf(':') + 1);
    } catch (IllegalArgumentException malformed) {
      return "";
    }
  }
}
