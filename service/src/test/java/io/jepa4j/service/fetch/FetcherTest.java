package io.jepa4j.service.fetch;

import static io.jepa4j.core.error.Jepa4jException.Kind.TOO_LARGE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpServer;
import io.jepa4j.core.error.Jepa4jException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.LongConsumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Against two servers on loopback, of which only the first is allowed. */
class FetcherTest {
  private final AtomicInteger strayRequests = new AtomicInteger();
  private HttpServer allowed;
  private HttpServer other;
  private Fetcher fetcher;

  @BeforeEach
  void start() throws IOException {
    allowed = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    other = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    other.createContext(
        "/",
        exchange -> {
          strayRequests.incrementAndGet();
          exchange.close();
        });
    allowed.createContext(
        "/file",
        exchange -> {
          exchange.sendResponseHeaders(200, 3);
          exchange.getResponseBody().write(new byte[] {1, 2, 3});
          exchange.close();
        });
    redirect("/within", "/file");
    redirect("/away", "http://" + host(other) + "/file");
    allowed.start();
    other.start();
    fetcher = new Fetcher(new AllowedHosts(List.of(host(allowed))), Duration.ofSeconds(30));
  }

  @AfterEach
  void stop() {
    allowed.stop(0);
    other.stop(0);
  }

  @Test
  void aRedirectIsFollowedOnlyToAnAllowedHost() {
    assertThat(fetch("/within", bytes -> {})).containsExactly(1, 2, 3);
    assertThatThrownBy(() -> fetch("/away", bytes -> {})).hasCauseInstanceOf(Jepa4jException.class);
    assertThat(strayRequests).hasValue(0);
  }

  @Test
  void aDownloadEndsWhenItsBytesAreRefused() {
    LongConsumer full =
        bytes -> {
          throw TOO_LARGE.because("no room.");
        };
    assertThatThrownBy(() -> fetch("/file", full)).hasMessageContaining("no room");
  }

  private byte[] fetch(String path, LongConsumer meter) {
    return fetcher.fetch("http://" + host(allowed) + path, meter).join();
  }

  private void redirect(String path, String location) {
    allowed.createContext(
        path,
        exchange -> {
          exchange.getResponseHeaders().set("Location", location);
          exchange.sendResponseHeaders(302, -1);
          exchange.close();
        });
  }

  private static String host(HttpServer server) {
    return "127.0.0.1:" + server.getAddress().getPort();
  }
}
