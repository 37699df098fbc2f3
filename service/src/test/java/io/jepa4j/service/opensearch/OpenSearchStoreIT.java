package io.jepa4j.service.opensearch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.error.Jepa4jException.Kind;
import io.jepa4j.service.store.IndexedItem;
import io.jepa4j.service.store.Item;
import io.jepa4j.service.store.Store;
import io.jepa4j.service.store.StoreContract;
import io.jepa4j.service.store.ValidatedItem;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The contract on a real cluster, and what only that store has. {@code mvn verify} has no cluster,
 * so {@code conformance/tests/test_collections.py} starts one and runs this class by name. The
 * cluster must take requests of at most 2 MiB.
 */
class OpenSearchStoreIT extends StoreContract {
  private final String prefix = "test-" + UUID.randomUUID();

  @Override
  protected Store open() {
    return openWatched((path, body) -> {});
  }

  /** A fixture has the index's settings on its first line, and then a bulk request. */
  @Override
  protected void install(String fixture, String name) throws IOException {
    String[] parts = Files.readString(FIXTURES.resolve(fixture + ".ndjson")).split("\n", 2);
    String alias = prefix + "." + name;
    direct("PUT", "/" + alias + ".1", parts[0].replace("fixture.c", alias));
    assertThat(direct("POST", "/" + alias + ".1/_bulk", parts[1]).get("errors").asBoolean())
        .isFalse();
    direct("POST", "/" + alias + "/_refresh", "");
  }

  @Test
  void aMigrationThatIsKilledBeforeAnyRequestIsFinishedByTheNext() throws IOException {
    AtomicInteger allowed = new AtomicInteger();
    int step = 2; // The first two requests only read.
    try (Store mortal =
        openWatched(
            (path, body) -> {
              if (allowed.getAndDecrement() <= 0) {
                throw Kind.UNAVAILABLE.because("killed");
              }
            })) {
      for (; allowed.get() <= 0; step++) {
        install("collection-1-typed", "c");
        allowed.set(step);
        try {
          assertThat(mortal.count("c")).isEqualTo(6);
          allowed.set(1);
        } catch (Jepa4jException e) {
          assertThat(e).hasMessage("killed");
        }
        assertWhole("c");
        store.drop("c");
      }
    }
    assertThat(step).isGreaterThan(10);
  }

  /**
   * Another process migrates, writes and deletes just before this one's request to the given path.
   */
  @ParameterizedTest
  @ValueSource(strings = {"/_mapping", "/_aliases", "/_search", "/_bulk"})
  void aSlowMigrationUndoesNothingThatAnotherProcessHasDone(String overtakenAt) throws IOException {
    install("collection-1-typed", "c");
    AtomicBoolean overtaken = new AtomicBoolean();
    try (Store slow =
        openWatched(
            (path, body) -> {
              if (path.endsWith(overtakenAt) && !overtaken.getAndSet(true)) {
                float[] vector = store.get("c", "big").orElseThrow().vector();
                store.upsert(
                    "c",
                    List.of(new ValidatedItem("big", json("{'n': 1}")).with(vector, new byte[0])));
                store.delete("c", "early");
                // As if a third process were migrating too, which keeps the slow one's alias alive.
                direct("PUT", "/" + prefix + ".c.1/_alias/" + prefix + ".c.migrating", "");
              }
              if (overtaken.get()) {
                assertThat(listed("c", "{'n': 1}")).as("before %s", path).containsExactly("big");
              }
            })) {
      assertThat(slow.count("c")).isEqualTo(5);
    }
    assertThat(overtaken).isTrue();
    assertThat(listed("c", "{'n': 1}")).containsExactly("big");
    assertThat(listed("c", "{'at': {'gt': '2024-01-01'}}")).containsExactly("late/é");
  }

  @Test
  void aDropDuringAMigrationLeavesNoIndex() throws IOException {
    install("collection-1-typed", "c");
    try (Store slow =
        openWatched(
            (path, body) -> {
              if (path.endsWith("/_bulk")) {
                store.drop("c");
              }
            })) {
      assertFails(Kind.NOT_FOUND, "no collection", () -> slow.count("c"));
    }
    assertThat(direct("GET", "/" + prefix + "*", "")).isEmpty();
  }

  @Test
  void format1CannotWriteToAMigratedOrNewCollection() throws IOException {
    install("collection-1-typed", "migrated");
    store.count("migrated");
    store.create("new", PLANE);
    for (String name : store.names()) {
      String alias = "/" + prefix + "." + name;
      assertThat(direct("GET", alias + "/_mapping", "").findValue("format_version").asInt())
          .isEqualTo(2);
      assertThat(
              direct("POST", alias + "/_bulk", OpenSearchJson.put(item("late", 1, 0)))
                  .at("/items/0/index/error/reason")
                  .asText())
          .contains("no write index");
    }
  }

  @Test
  void bulksAreSizedByTheirBytesAndShrinkToWhatTheClusterTakes() {
    JsonNode metadata = json("{'text': '" + "é".repeat(60_000) + "'}");
    List<IndexedItem> items =
        IntStream.range(0, 100)
            .mapToObj(
                i ->
                    new ValidatedItem("i" + i % 99, metadata).with(new float[] {1, i}, new byte[0]))
            .toList();
    List<Integer> megabytes = new ArrayList<>();
    store.create("c", PLANE);
    try (Store watched =
        openWatched((path, body) -> megabytes.add(body.getBytes(UTF_8).length >> 20))) {
      watched.upsert("c", items);
    }
    assertThat(megabytes).startsWith(4, 2, 1).filteredOn(size -> size >= 2).hasSize(2);
    assertThat(store.count("c")).isEqualTo(99);
    assertThat(store.get("c", "i0").map(Item::vector).orElseThrow()[1]).isGreaterThan(98);
  }

  @Test
  void oneItemThatTheClusterCannotTakeIsTooLargeAndNoOutage() {
    store.create("c", PLANE);
    IndexedItem huge =
        new ValidatedItem("x", json("{}")).with(new float[] {1, 0}, new byte[2 << 20]);
    assertFails(Kind.TOO_LARGE, "http.max_content_length", () -> store.upsert("c", List.of(huge)));
    assertThat(store.count("c")).isZero();
  }

  @Test
  void aDimensionThatTheClusterRefusesNamesTheVersionThatIsNeeded() {
    assertFails(Kind.UNSUITABLE, "2.12", () -> store.create("c", ofDimension(20_000)));
  }

  /** A store that shows the path and the body of each request to a watcher before sending it. */
  private Store openWatched(BiConsumer<String, String> watcher) {
    ClusterClient watched =
        new ClusterClient(addresses(), Optional.empty(), Optional.empty()) {
          @Override
          Reply send(String method, String path, Map<String, String> query, String json) {
            watcher.accept(path, json);
            return super.send(method, path, query, json);
          }
        };
    return new OpenSearchStore(watched, prefix);
  }

  private static JsonNode direct(String method, String path, String body) {
    try (ClusterClient client =
        new ClusterClient(addresses(), Optional.empty(), Optional.empty())) {
      return client.send(method, path, Map.of(), body).ok();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static List<String> addresses() {
    return List.of(
        requireNonNull(
            System.getProperty("opensearch.url"), "Give -Dopensearch.url=http://HOST:PORT."));
  }
}
