package io.jepa4j.trainer.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.testing.Pictures;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code index} against a stand-in for the service, which keeps one collection. */
class IndexTest {
  private static final String KEY = "secret";

  @TempDir Path folder;
  private final Map<String, JsonNode> items = new ConcurrentSkipListMap<>();
  private final List<String> received = new CopyOnWriteArrayList<>();
  private volatile String collectionModel = "";
  private volatile boolean busy;
  private HttpServer server;

  @BeforeEach
  void start() throws IOException {
    Pictures.stripes(folder, 3, 1);
    server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext("/", this::answer);
    server.start();
  }

  @AfterEach
  void stop() {
    server.stop(0);
  }

  @Test
  void aSecondRunSendsOnlyWhatChanged() throws IOException {
    busy = true;
    assertThat(index().succeeded()).startsWith("6 added, 0 unchanged, 0 skipped");
    assertThat(collectionModel).isEqualTo("photos");
    String id = received.get(5);
    JsonNode item = items.get(id);
    assertThat(item.at("/metadata/folder").asText()).isEqualTo("down");
    assertThat(content(item)).isEqualTo(Files.readAllBytes(folder.resolve(id)));

    received.clear();
    Files.setLastModifiedTime(folder.resolve(id), FileTime.fromMillis(1000));
    assertThat(index().succeeded()).startsWith("1 added, 5 unchanged, 0 skipped");
    assertThat(received).containsExactly(id);
  }

  @Test
  void anotherEncoderIsRefusedAlthoughNoFileHasChanged() {
    index().succeeded();

    index("--model=other").failedWith("made with the model \"photos\"");
    index("--model=missing").failedWith("Choose from [words, photos, photos-int8, other]");
    assertThat(index("--model=photos-int8").succeeded()).startsWith("0 added, 6 unchanged");
  }

  @Test
  void aFileThatTheServiceRefusesFailsAlone() throws IOException {
    Files.writeString(folder.resolve("down/bad.png"), "bad");

    assertThat(index().succeeded()).startsWith("6 added, 0 unchanged, 1 skipped");
    assertThat(items).hasSize(6).doesNotContainKey("down/bad.png");
  }

  @Test
  void aWrongKeyAndAServiceThatIsGoneAreExplained() {
    Cli.run("index", folder, "--collection=c", "--url", url(), "--api-key=other")
        .failedWith("needs an API key");
    String url = url();
    server.stop(0);
    Cli.run("index", folder, "--collection=c", "--url", url).failedWith("does not answer");
  }

  private Cli index(Object... more) {
    Stream<Object> usual =
        Stream.of("index", folder, "--collection=c", "--url", url(), "--api-key", KEY);
    return Cli.run(Stream.concat(usual, Stream.of(more)).toArray());
  }

  private String url() {
    return "http://127.0.0.1:" + server.getAddress().getPort();
  }

  private void answer(HttpExchange exchange) throws IOException {
    JsonNode body = Json.MAPPER.readTree(exchange.getRequestBody().readAllBytes());
    if (!("Bearer " + KEY).equals(exchange.getRequestHeaders().getFirst("Authorization"))) {
      reply(exchange, 401, Map.of());
      return;
    }
    switch (exchange.getRequestMethod() + " " + exchange.getRequestURI().getPath()) {
      case "GET /models" ->
          reply(
              exchange,
              200,
              List.of(
                  served("words", "text", "a"),
                  served("photos", "image", "b"),
                  served("photos-int8", "image", "b"),
                  served("other", "image", "c")));
      case "GET /collections/c" ->
          reply(
              exchange,
              collectionModel.isEmpty() ? 404 : 200,
              Map.of("model", collectionModel, "fingerprint", "b"));
      case "PUT /collections/c" -> {
        collectionModel = body.path("model").asText();
        reply(exchange, 200, Map.of());
      }
      case "GET /collections/c/items" -> list(exchange);
      case "POST /collections/c/items" -> add(exchange, body.path("items").valueStream().toList());
      default -> reply(exchange, 404, Map.of());
    }
  }

  /** Pages of four, so that a listing takes more than one. */
  private void list(HttpExchange exchange) throws IOException {
    String after = exchange.getRequestURI().getQuery().replaceFirst(".*after=", "");
    List<JsonNode> page =
        items.values().stream()
            .filter(item -> item.path("id").asText().compareTo(after) > 0)
            .limit(4)
            .toList();
    reply(
        exchange,
        200,
        page.size() < 4
            ? Map.of("items", page)
            : Map.of("items", page, "next", page.get(3).path("id")));
  }

  private void add(HttpExchange exchange, List<JsonNode> batch) throws IOException {
    if (busy) {
      busy = false;
      reply(exchange, 429, Map.of());
    } else if (batch.stream().anyMatch(item -> content(item).length < 8)) {
      reply(exchange, 415, Map.of("error", "items[0]: not an image."));
    } else {
      for (JsonNode item : batch) {
        items.put(item.path("id").asText(), item);
        received.add(item.path("id").asText());
      }
      reply(exchange, 200, Map.of());
    }
  }

  private static Map<String, String> served(String name, String modality, String fingerprint) {
    return Map.of("name", name, "modality", modality, "fingerprint", fingerprint);
  }

  private static byte[] content(JsonNode item) {
    return Base64.getDecoder().decode(item.path("input").asText().replaceFirst(".*,", ""));
  }

  private static void reply(HttpExchange exchange, int status, Object body) throws IOException {
    byte[] bytes = Json.MAPPER.writeValueAsBytes(body);
    exchange.getResponseHeaders().add("Content-Type", "application/json");
    exchange.sendResponseHeaders(status, bytes.length);
    exchange.getResponseBody().write(bytes);
    exchange.close();
  }
}
