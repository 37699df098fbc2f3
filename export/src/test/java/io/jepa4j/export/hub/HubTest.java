package io.jepa4j.export.hub;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.jepa4j.core.storage.Sha256;
import io.jepa4j.export.testing.StandardError;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Against two servers on loopback: a hub, and the storage that it redirects large files to. */
class HubTest {
  private static final String COMMIT = "a".repeat(40);
  private static final String CONFIG = "{\"model_type\": \"vit\"}";
  private static final String CONFIG_GIT_HASH = "09906378791dc1e4b7285bfaaed5e2a73a9986f0";

  @TempDir Path home;
  private final byte[] weights = new byte[300_000];
  private final List<String> requests = new CopyOnWriteArrayList<>();
  private final List<String> paths = new CopyOnWriteArrayList<>();
  private HttpServer hub;
  private HttpServer storage;
  private volatile int bytesPerConnection = Integer.MAX_VALUE;
  private volatile String checksum;
  private volatile int refusal;
  private final AtomicInteger rateLimited = new AtomicInteger();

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
  void aRateLimitIsWaitedOutForAsLongAsTheHubAsks() {
    rateLimited.set(1);
    assertThat(
            StandardError.of(
                () -> assertThat(fetch("acme/model").resolve("model.safetensors")).exists()))
        .contains("Waiting 1 s");
  }

  @ParameterizedTest
  @ValueSource(ints = {401, 403, 429})
  void aWhollyCachedModelIsUsedAtOnceWhenTheHubRefuses(int status) {
    Path snapshot = fetch("acme/model");
    refusal = status;
    assertThat(StandardError.of(() -> assertThat(fetch("acme/model")).isEqualTo(snapshot)))
        .contains("Using the cached", "answers " + status)
        .doesNotContain("Waiting");
  }

  @Test
  void aModelWithoutItsWeightsIsNotTakenForCached() throws IOException {
    Files.delete(fetch("acme/model").resolve("model.safetensors"));
    refusal = 401;
    assertThatThrownBy(() -> fetch("acme/model")).hasMessageContaining("HF_TOKEN");
    assertThatThrownBy(() -> fetch("acme/model", "HF_HUB_OFFLINE", "1"))
        .hasMessageContaining("not wholly in");
  }

  @Test
  void aPullRequestIsARevision() {
    Path snapshot = fetch("acme/model@refs/pr/1");
    assertThat(paths).startsWith("/acme/model/resolve/refs%2Fpr%2F1/config.json");
    assertThat(home.resolve("hub/models--acme--model/refs/refs/pr/1")).hasContent(COMMIT);
    assertThat(fetch("acme/model@refs/pr/1", "HF_HUB_OFFLINE", "1")).isEqualTo(snapshot);
    assertThat(Hub.isId("acme/model@refs/../../x")).isFalse();
  }

  @Test
  void aCacheThatIsUpToDateIsNotWrittenTo() throws IOException {
    fetch("acme/model");
    List<Path> all;
    try (Stream<Path> files = Files.walk(home)) {
      all = files.toList();
    }
    for (Path file : all) {
      Files.setLastModifiedTime(file, FileTime.fromMillis(0));
    }
    fetch("acme/model");
    assertThat(all)
        .allSatisfy(file -> assertThat(Files.getLastModifiedTime(file).toMillis()).isZero());
  }

  @Test
  void offlineAFileThatIsNeitherCachedNorMarkedAbsentIsNamed() throws IOException {
    fetch("acme/model");
    assertThat(StandardError.of(() -> fetch("acme/model", "HF_HUB_OFFLINE", "1"))).isEmpty();
    Files.delete(
        home.resolve("hub/models--acme--model/.no_exist/" + COMMIT + "/preprocessor_config.json"));
    assertThat(StandardError.of(() -> fetch("acme/model", "HF_HUB_OFFLINE", "1")))
        .contains("does not tell whether acme/model has preprocessor_config.json");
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
    paths.add(exchange.getRequestURI().getRawPath());
    if (refusal > 0) {
      reply(exchange, refusal, new byte[0]);
    } else if (rateLimited.getAndDecrement() > 0) {
      headers.set("RateLimit", "\"resolvers\";r=0;t=1");
      reply(exchange, 429, new byte[0]);
    } else if (path.equals("/small/config.json")) {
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
