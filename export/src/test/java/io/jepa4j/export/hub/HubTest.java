package io.jepa4j.export.hub;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.jepa4j.core.storage.Sha256;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Against two servers on loopback: a hub, and the storage that it redirects large files to. */
class HubTest {
  private static final String COMMIT = "a".repeat(40);
  private static final String CONFIG = "{\"model_type\": \"vit\"}";
  private static final String CONFIG_GIT_HASH = "09906378791dc1e4b7285bfaaed5e2a73a9986f0";

  @TempDir Path home;
  private final byte[] weights = new byte[300_000];
  private final List<String> requests = new CopyOnWriteArrayList<>();
  private HttpServer hub;
  private HttpServer storage;
  private volatile int bytesPerConnection = Integer.MAX_VALUE;
  private volatile String checksum;

  @BeforeEach
  void start() throws IOException {
    new Random(1).nextBytes(weights);
    checksum = HexFormat.of().formatHex(Sha256.start().digest(weights));
    hub = server("hub", this::answerAsHub);
    storage = server("storage", this::answerAsStorage);
  }

  @AfterEach
  void stop() {
    hub.stop(0);
    storage.stop(0);
  }

  @Test
  void filesLandInTheStandardCacheAndTheTokenStaysWithTheHub() {
    Path snapshot = fetch("acme/model");
    Path model = home.resolve("hub/models--acme--model");
    assertThat(snapshot).isEqualTo(model.resolve("snapshots/" + COMMIT));
    assertThat(snapshot.resolve("model.safetensors")).isSymbolicLink().hasBinaryContent(weights);
    assertThat(model.resolve("blobs/" + checksum)).exists();
    assertThat(model.resolve("refs/main")).hasContent(COMMIT);
    assertThat(requests)
        .filteredOn(line -> line.startsWith("hub"))
        .isNotEmpty()
        .allMatch(line -> line.contains("Bearer secret"));
    assertThat(requests)
        .filteredOn(line -> line.startsWith("storage"))
        .isNotEmpty()
        .noneMatch(line -> line.contains("secret"));

    requests.clear();
    assertThat(fetch("acme/model")).isEqualTo(snapshot);
    assertThat(requests).noneMatch(line -> line.contains("GET"));
  }

  @Test
  void aBrokenDownloadResumesWithinARunAndInTheNext() {
    bytesPerConnection = 100_000;
    storage.createContext(
        "/weights",
        exchange -> {
          if (exchange.getRequestHeaders().containsKey("Range")) {
            reply(exchange, 503, new byte[0]);
          } else {
            answerAsStorage(exchange);
          }
        });
    assertThatThrownBy(() -> fetch("acme/model")).hasMessageContaining("will resume");
    storage.removeContext("/weights");
    requests.clear();
    assertThat(fetch("acme/model").resolve("model.safetensors")).hasBinaryContent(weights);
    assertThat(requests)
        .filteredOn(line -> line.startsWith("storage"))
        .containsExactly("storage GET null bytes=100000-", "storage GET null bytes=200000-");
  }

  @Test
  void aFileWithTheWrongChecksumIsDiscarded() {
    weights[7]++;
    assertThatThrownBy(() -> fetch("acme/model")).hasMessageContaining("checksum");
    assertThat(home.resolve("hub/models--acme--model/blobs").toFile().list())
        .containsExactly(CONFIG_GIT_HASH);
  }

  @Test
  void aTagThatIsAPathIsRefused() {
    checksum = "../../outside";
    assertThatThrownBy(() -> fetch("acme/model"))
        .hasMessageContaining("names no commit or checksum");
  }

  @Test
  void theCacheAnswersOfflineAndWhenTheHubIsDown() {
    assertThatThrownBy(() -> fetch("acme/model", "HF_HUB_OFFLINE", "1"))
        .hasMessageContaining("unset HF_HUB_OFFLINE");
    assertThat(requests).isEmpty();
    Path snapshot = fetch("acme/model", "HF_HUB_CACHE", home.resolve("other").toString());
    assertThat(snapshot).startsWith(home.resolve("other"));
    hub.removeContext("/");
    hub.createContext("/", exchange -> reply(exchange, 503, new byte[0]));
    assertThat(fetch("acme/model", "HF_HUB_CACHE", home.resolve("other").toString()))
        .isEqualTo(snapshot);
  }

  @Test
  void anUnknownOrPrivateModelNamesTheToken() {
    assertThatThrownBy(() -> fetch("acme/private"))
        .hasMessageContaining("401")
        .hasMessageContaining("HF_TOKEN")
        .hasMessageNotContaining("secret");
  }

  @Test
  void aFileOfADataSetIsFetchedOnceAndOneThatIsMissingIsNamed() {
    HubSettings settings =
        HubSettings.of(Map.of("HF_HOME", home.toString(), "HF_ENDPOINT", address(hub)));
    assertThat(Hub.fetchData("acme/corpus", "en/00.json.gz", settings))
        .startsWithRaw(home.resolve("hub/datasets--acme--corpus/snapshots/" + COMMIT))
        .hasBinaryContent(weights);
    requests.clear();
    assertThat(Hub.fetchData("acme/corpus", "en/00.json.gz", settings)).exists();
    assertThat(requests).isEmpty();
    assertThatThrownBy(() -> Hub.fetchData("acme/corpus", "en/01.json.gz", settings))
        .hasMessageContaining("has no file en/01.json.gz");
    assertThatThrownBy(() -> Hub.fetchData("acme/corpus", "../00.json.gz", settings))
        .hasMessageContaining("is not the path of a file");
  }

  private Path fetch(String id, String... variable) {
    Map<String, String> environment =
        new HashMap<>(
            Map.of(
                "HF_HOME",
                home.toString(),
                "HF_ENDPOINT",
                address(hub) + "/",
                "HF_TOKEN",
                "secret"));
    if (variable.length > 0) {
      environment.put(variable[0], variable[1]);
    }
    return Hub.fetch(id, HubSettings.of(environment));
  }

  private void answerAsHub(HttpExchange exchange) throws IOException {
    String path = exchange.getRequestURI().getPath();
    var headers = exchange.getResponseHeaders();
    headers.set("X-Repo-Commit", COMMIT);
    if (path.equals("/small/config.json")) {
      headers.set("ETag", "W/\"" + CONFIG_GIT_HASH + "\"");
      reply(exchange, 200, CONFIG.getBytes(UTF_8));
    } else if (!path.matches("/(acme/model|datasets/acme/corpus)/resolve/.*")) {
      reply(exchange, 401, new byte[0]);
    } else if (path.endsWith("/config.json")) {
      headers.set("Location", "/small/config.json");
      reply(exchange, 307, new byte[0]);
    } else if (path.endsWith("/model.safetensors") || path.endsWith("/en/00.json.gz")) {
      headers.set("Location", address(storage) + "/weights");
      headers.set("X-Linked-Etag", '"' + checksum + '"');
      headers.set("X-Linked-Size", Integer.toString(weights.length));
      reply(exchange, 302, new byte[0]);
    } else {
      reply(exchange, 404, new byte[0]);
    }
  }

  private void answerAsStorage(HttpExchange exchange) throws IOException {
    String range = exchange.getRequestHeaders().getFirst("Range");
    int from = range == null ? 0 : Integer.parseInt(range.replaceAll("\\D", ""));
    exchange.sendResponseHeaders(range == null ? 200 : 206, weights.length - from);
    exchange
        .getResponseBody()
        .write(weights, from, Math.min(bytesPerConnection, weights.length - from));
    exchange.getResponseBody().flush();
    exchange.getResponseBody().close(); // Throws if bytes are missing, which drops the connection.
  }

  private static void reply(HttpExchange exchange, int status, byte[] body) throws IOException {
    boolean empty = body.length == 0 || exchange.getRequestMethod().equals("HEAD");
    exchange.sendResponseHeaders(status, empty ? -1 : body.length);
    if (!empty) {
      exchange.getResponseBody().write(body);
    }
    exchange.close();
  }

  private HttpServer server(String name, com.sun.net.httpserver.HttpHandler handler)
      throws IOException {
    HttpServer server =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext(
        "/",
        exchange -> {
          var headers = exchange.getRequestHeaders();
          requests.add(
              name
                  + " "
                  + exchange.getRequestMethod()
                  + " "
                  + headers.getFirst("Authorization")
                  + " "
                  + headers.getFirst("Range"));
          handler.handle(exchange);
        });
    server.start();
    return server;
  }

  private static String address(HttpServer server) {
    return "http://127.0.0.1:" + server.getAddress().getPort();
  }
}
