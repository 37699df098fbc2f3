package io.jepa4j.service.route;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.bundle.Bundle;
import io.jepa4j.core.bundle.Precision;
import io.jepa4j.core.testing.Pictures;
import io.jepa4j.core.testing.TinyModels;
import io.jepa4j.export.freeze.Exporter;
import io.jepa4j.service.exchange.Exchanges;
import io.quarkus.test.common.QuarkusTestResourceLifecycleManager;
import io.quarkus.test.junit.QuarkusTest;
import io.quarkus.test.junit.QuarkusTestProfile;
import io.quarkus.test.junit.TestProfile;
import io.restassured.RestAssured;
import jakarta.inject.Inject;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;

/** Keys, reloading and draining, against a service of their own under a root path. */
@QuarkusTest
@TestProfile(OperationsTest.Profile.class)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class OperationsTest {
  private static final Path BUNDLE = Path.of("target/tiny/replaced");
  private static final String WRITER = "the-key-that-writes";
  private static final String READER = "the-key-that-reads";
  private static final String PICTURE = "{\"inputs\": \"" + Client.base64(Pictures.png(1)) + "\"}";

  @Inject Exchanges exchanges;

  public static final class Profile implements QuarkusTestProfile {
    @Override
    public Map<String, String> getConfigOverrides() {
      return Map.of("quarkus.http.root-path", "/team/search");
    }

    @Override
    public boolean disableGlobalTestResources() {
      return true;
    }

    @Override
    public List<TestResourceEntry> testResources() {
      return List.of(new TestResourceEntry(Settings.class));
    }
  }

  public static final class Settings implements QuarkusTestResourceLifecycleManager {
    @Override
    public Map<String, String> start() {
      Exporter.of(Precision.FP32).export(TinyModels.PATCHES.checkpoint(), BUNDLE);
      return Map.of(
          "jepa4j.model",
          BUNDLE.toString(),
          "jepa4j.api-key",
          WRITER,
          "jepa4j.read-key",
          READER,
          "jepa4j.reload-seconds",
          "0.05",
          "jepa4j.data-dir",
          "target/tiny/data-" + UUID.randomUUID());
    }

    @Override
    public void stop() {}
  }

  @Test
  void everyRouteNeedsAKeyAndExactlyThoseThatWriteRefuseAReadKey() {
    Set<String> refused = new HashSet<>();
    JsonNode paths =
        with(READER, "GET", "/q/openapi?format=json", "").as(JsonNode.class).get("paths");
    for (Map.Entry<String, JsonNode> route : paths.properties()) {
      String path = route.getKey().replace(Client.root(), "").replaceAll("\\{\\w+}", "other");
      for (String method : List.of("get", "put", "post", "delete")) {
        if (route.getValue().has(method)) {
          String verb = method.toUpperCase(Locale.ROOT);
          Client.Reply keyless = Client.send(verb, path, "");
          assertThat(keyless.status()).as(path).isEqualTo(401);
          assertThat(keyless.header("WWW-Authenticate")).startsWith("Bearer");
          assertThat(with(WRITER + "x", verb, path, "").status()).as(path).isEqualTo(401);
          assertThat(with(WRITER, verb, path, "").status()).as(path).isNotIn(401, 403, 405, 500);
          if (with(READER, verb, path, "").status() == 403) {
            refused.add(route.getValue().at("/" + method + "/operationId").asText());
          }
        }
      }
    }
    assertThat(refused)
        .containsExactlyInAnyOrder(
            "createCollection", "deleteCollection", "upsertItems", "deleteItem", "backUp");
  }

  @Test
  void aRefusedWriteChangesNothing() {
    with(WRITER, "PUT", "/collections/kept", "{\"dimension\": 2}").as(JsonNode.class);
    with(READER, "DELETE", "//collections/kept/", "").failedWith(403, "read-only");
    Client.send(
            "DELETE",
            "/collections/kept",
            "",
            "Authorization",
            "Bearer " + WRITER,
            "Sec-Fetch-Site",
            "cross-site")
        .failedWith(403, "another site");
    assertThat(with(READER, "GET", "/collections/kept", "").status()).isEqualTo(200);
  }

  @Test
  void underARootPathAnIdIsWholeAndOpenAisErrorsKeepTheirShape() {
    with(WRITER, "PUT", "/collections/ids", "{\"dimension\": 1}").as(JsonNode.class);
    String item = "{\"items\": [{\"id\": \"/a//b;c+d\", \"vector\": [1]}]}";
    with(WRITER, "POST", "/collections/ids/items", item).as(JsonNode.class);
    for (String id : List.of("/a//b;c+d", "%2Fa%2F%2Fb%3Bc%2Bd")) {
      assertThat(
              with(READER, "GET", "/collections/ids/items/" + id, "")
                  .as(JsonNode.class)
                  .get("id")
                  .asText())
          .isEqualTo("/a//b;c+d");
    }
    assertThat(with(READER, "GET", "/v1/models/none", "").response().body())
        .asString(US_ASCII)
        .contains("invalid_request_error");
  }

  @Test
  void onlyTheProbesAndTheConsoleAreOpen() {
    for (String path : List.of("/", "/console/main.js", "/q/health/live", "/q/health/ready")) {
      assertThat(Client.get(path).status()).as(path).isEqualTo(200);
    }
    assertThat(Client.get("/").header("Content-Security-Policy")).contains("default-src 'none'");
    for (String path : List.of("/q/metrics", "/q/openapi", "/console/../models", "/nowhere")) {
      assertThat(Client.get(path).status()).as(path).isEqualTo(401);
    }
  }

  @Test
  void aNewBundleIsSwappedInWithoutARefusalAndABrokenOneIsNot() throws Exception {
    float[] old = embed();
    Exporter.of(Precision.FP32).export(TinyModels.TABLE.checkpoint(), BUNDLE);
    await(() -> !Arrays.equals(embed(), old));
    float[] swapped = embed();

    Files.write(BUNDLE.resolve(Bundle.WEIGHTS), new byte[100]);
    await(
        () ->
            new String(with(READER, "GET", "/q/metrics", "").response().body(), US_ASCII)
                .contains("outcome=\"refused\""));
    assertThat(embed()).containsExactly(swapped);
  }

  @Test
  @Order(Integer.MAX_VALUE)
  void drainingRefusesNewRequestsAndFinishesAcceptedOnes() throws Exception {
    try (Socket accepted = new Socket(InetAddress.getLoopbackAddress(), RestAssured.port)) {
      accepted.setSoTimeout(60_000);
      await(() -> exchanges.open() == 0);
      String head =
          String.join(
              "\r\n",
              "POST /team/search/embed HTTP/1.1",
              "Host: localhost",
              "Authorization: Bearer " + READER,
              "Content-Length: " + PICTURE.length(),
              "\r\n");
      accepted.getOutputStream().write(head.getBytes(US_ASCII));
      await(() -> exchanges.open() == 1);

      CompletableFuture<Void> drained = CompletableFuture.runAsync(exchanges::drain);
      await(() -> Client.get("/q/health/ready").status() == 503);
      with(READER, "POST", "/embed", PICTURE).failedWith(503, "shutting down");
      assertThat(Client.get("/q/health/live").status()).isEqualTo(200);
      assertThat(drained).isNotDone();

      accepted.getOutputStream().write(PICTURE.getBytes(US_ASCII));
      assertThat(new String(accepted.getInputStream().readNBytes(12), US_ASCII)).endsWith(" 200");
      drained.get(1, TimeUnit.MINUTES);
    }
  }

  private static float[] embed() {
    return with(READER, "POST", "/embed", PICTURE).as(float[][].class)[0];
  }

  private static Client.Reply with(String key, String method, String path, String body) {
    return Client.send(method, path, body, "Authorization", "Bearer " + key);
  }

  private static void await(BooleanSupplier condition) throws InterruptedException {
    for (int attempt = 0; !condition.getAsBoolean(); attempt++) {
      assertThat(attempt).as("attempts").isLessThan(2000);
      Thread.sleep(20);
    }
  }
}
