package io.jepa4j.service.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.error.Jepa4jException.Kind;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.tensor.Vectors;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What every {@link Store} must do. Each implementation's test extends this class. */
public abstract class StoreContract {
  protected static final Definition PLANE = ofDimension(2);
  protected static final Path FIXTURES = Path.of("src/test/resources/formats");
  private static final float[] EAST = {1, 0};

  protected Store store;

  /** Opens the store under test. Within one test, every call opens the same collections. */
  protected abstract Store open();

  /** Puts a stored collection from {@link #FIXTURES} in place, without the store's help. */
  protected abstract void install(String fixture, String name) throws IOException;

  @BeforeEach
  void openStore() {
    store = open();
  }

  @AfterEach
  void dropAll() {
    store.names().forEach(store::drop);
    store.close();
  }

  @Test
  void theFirstDefinitionStaysUntilTheCollectionIsDropped() {
    Definition first = new Definition(Definition.FORMAT_VERSION, 2, "photos", "f00d", true);
    assertThat(store.create("b", first)).isEqualTo(first);
    assertThat(store.create("b", ofDimension(3))).isEqualTo(first);
    store.create("a", PLANE);
    store.upsert("b", List.of(item("x", EAST)));
    assertThat(store.names()).containsExactly("a", "b");
    assertThat(store.count("a")).isZero();

    store.drop("b");
    assertThat(store.names()).containsExactly("a");
    assertThat(store.create("b", ofDimension(3)).dimension()).isEqualTo(3);
    assertThat(store.count("b")).isZero();
  }

  @Test
  void everyCallOnAMissingCollectionIsNotFoundAndMakesNone() {
    List<ThrowingCallable> calls =
        List.of(
            () -> store.definition("c"),
            () -> store.count("c"),
            () -> store.upsert("c", List.of(item("x", EAST))),
            () -> store.get("c", "x"),
            () -> store.delete("c", "x"),
            () -> store.page("c", "", 1, Filter.NONE),
            () -> store.search("c", EAST, 1, Filter.NONE),
            () -> store.drop("c"));
    calls.forEach(call -> assertFails(Kind.NOT_FOUND, "no collection", call));
    assertThat(store.names()).isEmpty();
  }

  @Test
  void theLastWriteOfAnIdComesBackWholeAfterReopening() {
    JsonNode metadata =
        json(
            "{'a': {'b': [1, 2.5, null, true]}, 'text': '<b>é😀', 'half a pair': '\\ud83d', 'big':"
                + " [-9007199254740993, 123456789012345678901234567890], 'at': '2024-05-01"
                + " 01:00:00.50+03'}");
    byte[] thumbnail = {-1, -40, 0, 7};
    IndexedItem last = new ValidatedItem("x", metadata).with(new float[] {3, -4}, thumbnail);
    store.create("c", PLANE);
    store.upsert("c", List.of(described("x", "{'old': 1}"), item("gone", EAST)));
    store.upsert("c", List.of(item("x", 0, 1), last));
    assertThat(store.delete("c", "gone")).isTrue();
    assertThat(store.delete("c", "gone")).isFalse();

    store.close();
    store = open();
    assertThat(store.count("c")).isEqualTo(1);
    assertThat(store.get("c", "gone")).isEmpty();
    assertThat(store.get("c", "x").orElseThrow()).usingRecursiveComparison().isEqualTo(last.item());
    assertThat(listed("c", "{'old': 1}")).isEmpty();
  }

  @Test
  void pagesFollowTheBytesOfTheIdsWithAndWithoutAFilter() {
    List<String> ids =
        List.of("a/b//c", "../up", "a", "a\0", "😀", "\uffee", "é", "Z", "x\ny", "%2F");
    store.create("c", PLANE);
    assertThat(listed("c", "{'in': true}")).isEmpty();
    ids.forEach(id -> store.upsert("c", List.of(described(id, "{'in': " + !id.equals("é") + "}"))));
    Comparator<String> byBytes =
        Comparator.comparing(id -> id.getBytes(UTF_8), Arrays::compareUnsigned);
    List<String> sorted = ids.stream().sorted(byBytes).toList();
    assertThat(listed("c", Filter.NONE, 3)).isEqualTo(sorted);
    assertThat(listed("c", Filter.parse(json("{'in': true}")), 1))
        .isEqualTo(sorted.stream().filter(id -> !id.equals("é")).toList());
  }

  @Test
  void aSearchGivesTheBestCosinesAmongTheMatchingItems() {
    Random random = new Random(0);
    List<IndexedItem> items =
        IntStream.range(0, 100)
            .mapToObj(
                i ->
                    new ValidatedItem("i" + i, json("{'n': " + i + "}"))
                        .with(gaussian(random, 8), new byte[0]))
            .toList();
    store.create("c", ofDimension(8));
    store.upsert("c", items);
    float[] query = Item.direction(gaussian(random, 8));
    List<Hit> best =
        items.stream()
            .limit(40)
            .map(IndexedItem::item)
            .map(
                item ->
                    new Hit(item.id(), (float) Vectors.cosine(query, item.unit()), item.metadata()))
            .sorted(Hit.ORDER)
            .toList();
    Filter first40 = Filter.parse(json("{'n': {'lt': 40}}"));
    assertThat(store.search("c", query, 5, first40))
        .extracting(Hit::id)
        .isEqualTo(best.stream().limit(5).map(Hit::id).toList());
    assertThat(store.search("c", query, 50, first40))
        .zipSatisfy(
            best,
            (found, expected) -> {
              assertThat(found.metadata()).isEqualTo(expected.metadata());
              assertThat(found.score()).isCloseTo(expected.score(), within(1e-5f));
            });
  }

  @Test
  void kResultsComeBackEvenFromAGraphOfEqualVectors() {
    float[] same = new float[Definition.MAX_DIMENSION];
    same[0] = 1;
    store.create("c", ofDimension(same.length));
    store.upsert("c", IntStream.range(0, 300).mapToObj(i -> item("i" + i, same)).toList());
    assertThat(store.search("c", same, 280, Filter.NONE)).hasSize(280);
  }

  @Test
  void integersPast2To53AreExact() {
    store.create("c", PLANE);
    store.upsert(
        "c",
        List.of(
            described("a", "{'v': 1700000000123456768}"), // A double, which the other two round to.
            described("b", "{'v': 1700000000123456789}"),
            described("c", "{'v': 1700000000123456790}")));
    assertThat(listed("c", "{'v': {'gt': 1700000000123456789}}")).containsExactly("c");
    assertThat(listed("c", "{'v': {'lte': 1700000000123456789}}")).containsExactly("a", "b");
    assertThat(listed("c", "{'v': 1700000000123456768}")).containsExactly("a");
    assertThat(listed("c", "{'v': [1700000000123456790, 1700000000123456788]}"))
        .containsExactly("c");
  }

  @Test
  void timesCompareAsInstants() {
    store.create("c", PLANE);
    store.upsert(
        "c",
        List.of(
            described("a", "{'v': '2024-05-01T01:00:00+03:00'}"),
            described("b", "{'v': '2024-04-30 20:00:00-04'}"),
            described("c", "{'v': '2024-05-01T00:00:00.0000000001Z'}"),
            described("d", "{'v': 'unknown'}")));
    assertThat(listed("c", "{'v': {'gte': '2024-04-30T23:00:00Z'}}")).containsExactly("b", "c");
    assertThat(listed("c", "{'v': {'gt': '2024-05-01 00:00:00 UTC'}}")).containsExactly("c");
    assertThat(listed("c", "{'v': ['2024-05-01', '2024-04-30T22:00Z']}")).containsExactly("a", "b");
    assertThat(listed("c", "{'v': {'gte': '2024-05', 'lt': '2024-06'}}")).containsExactly("a", "c");
  }

  @Test
  void filtersAgreeWithPlainJava() {
    FilterOracle oracle = new FilterOracle(1);
    Map<String, FilterOracle.Metadata> all = new TreeMap<>();
    IntStream.range(0, 150).forEach(i -> all.put("i" + i, oracle.metadata()));
    store.create("c", PLANE);
    store.upsert(
        "c",
        all.keySet().stream()
            .map(id -> new ValidatedItem(id, all.get(id).json()).with(EAST, new byte[0]))
            .toList());
    int matchingSome = 0;
    for (int round = 0; round < 400; round++) {
      FilterOracle.Condition condition = oracle.filter();
      Filter filter = Filter.parse(condition.json());
      List<String> expected =
          all.keySet().stream().filter(id -> condition.holds().test(all.get(id))).toList();
      List<Item> found = store.page("c", "", all.size(), filter);
      assertThat(found).extracting(Item::id).as("%s", condition.json()).isEqualTo(expected);
      assertThat(found).allMatch(item -> item.metadata().equals(all.get(item.id()).json()));
      if (round % 8 == 0) {
        assertThat(store.search("c", EAST, all.size(), filter))
            .extracting(Hit::id)
            .as("%s", condition.json())
            .isEqualTo(expected);
      }
      matchingSome += expected.isEmpty() ? 0 : 1;
    }
    assertThat(matchingSome).isGreaterThan(200);
  }

  @Test
  void theLimitOnValuesCountsEachOnce() {
    ArrayNode times = Json.MAPPER.createArrayNode();
    IntStream.range(0, 2000).forEach(i -> times.add(Instant.ofEpochSecond(i).toString()));
    JsonNode metadata = Json.MAPPER.createObjectNode().set("v", times);
    store.create("c", PLANE);
    store.upsert("c", List.of(new ValidatedItem("x", metadata).with(EAST, new byte[0])));
    assertThat(listed("c", "{'v': '1970-01-01'}")).containsExactly("x");
    times.add(1);
    assertFails(Kind.TOO_LARGE, "over 2000 values", () -> new ValidatedItem("x", metadata));
  }

  @Test
  void aWriteOfAnotherDimensionIsAConflict() {
    store.create("c", ofDimension(3));
    assertFails(
        Kind.CONFLICT, "another dimension", () -> store.upsert("c", List.of(item("x", EAST))));
  }

  @Test
  void writesThatRaceADropSucceedOrAreNotFound() throws Exception {
    ExecutorService threads = Executors.newCachedThreadPool();
    for (int round = 0; round < 3; round++) {
      store.create("c", PLANE);
      CountDownLatch writing = new CountDownLatch(8);
      Runnable writer =
          () -> {
            while (true) {
              try {
                store.upsert("c", List.of(item("x", EAST)));
              } finally {
                writing.countDown();
              }
            }
          };
      List<Future<?>> writers =
          Stream.<Future<?>>generate(
                  () ->
                      threads.submit(
                          () -> assertFails(Kind.NOT_FOUND, "no collection", writer::run)))
              .limit(8)
              .toList();
      writing.await();
      store.drop("c");
      for (Future<?> each : writers) {
        each.get(1, TimeUnit.MINUTES);
      }
      assertThat(store.names()).isEmpty();
    }
    threads.shutdown();
  }

  @ParameterizedTest
  @ValueSource(strings = {"collection-1-typed", "collection-2"})
  void aStoredCollectionOfEveryFormatOpensWhole(String fixture) throws IOException {
    install(fixture, "old");
    assertWhole("old");
    store.close();
    store = open();
    assertWhole("old");
    store.upsert("old", List.of(item("new", store.get("old", "big").orElseThrow().unit())));
    assertThat(store.count("old")).isEqualTo(7);
  }

  /**
   * Checks a collection against what the release that wrote format 1 stored in OpenSearch for the
   * same items.
   */
  protected void assertWhole(String name) throws IOException {
    List<Item> items = store.page(name, "", 99, Filter.NONE);
    List<JsonNode> sources =
        Files.readAllLines(FIXTURES.resolve("collection-1-typed.ndjson")).stream()
            .map(StoreContract::json)
            .filter(line -> line.has("id"))
            .toList();
    assertThat(items)
        .hasSize(6)
        .zipSatisfy(
            sources,
            (item, source) -> {
              assertThat(item.id()).isEqualTo(source.get("id").asText());
              assertThat(item.unit())
                  .containsExactly(Json.MAPPER.convertValue(source.get("vector"), float[].class));
              assertThat(item.length()).isEqualTo(source.get("length").asDouble());
              assertThat(item.metadata().toString()).isEqualTo(source.get("metadata").asText());
              assertThat(item.thumbnail())
                  .asBase64Encoded()
                  .isEqualTo(source.get("thumbnail").asText());
            });
    assertThat(store.definition(name))
        .isEqualTo(
            new Definition(
                2,
                192,
                "photos",
                "32142c16d51c2955d19a08f958e428d55550f61c4db2e735130d4f376adc1aaf",
                true));
    assertThat(listed(name, "{'n': 9007199254740992}")).containsExactly("plain");
    assertThat(listed(name, "{'n': {'gt': 9007199254740992}}")).containsExactly("big");
    assertThat(listed(name, "{'at': {'gte': '2024-04-30T23:00:00Z'}}")).containsExactly("late/é");
    assertThat(listed(name, "{'at': {'gte': '2024-05'}, 'tags.b': 0.1}")).containsExactly("early");
    assertThat(listed(name, "{'text': '" + "x".repeat(200) + "'}")).containsExactly("plain");
    assertThat(listed(name, "{'text': '" + "x".repeat(201) + "'}")).containsExactly("long");
    assertThat(store.search(name, items.get(3).unit(), 9, Filter.parse(json("{'kind': 'cat'}"))))
        .extracting(Hit::id)
        .containsExactly("late/é", "plain");
  }

  /** The ids that pass a filter, in order. */
  protected List<String> listed(String name, String filter) {
    return listed(name, Filter.parse(json(filter)), 1000);
  }

  private List<String> listed(String name, Filter filter, int pageSize) {
    List<String> ids = new ArrayList<>();
    List<Item> page;
    do {
      page = store.page(name, ids.isEmpty() ? "" : ids.get(ids.size() - 1), pageSize, filter);
      assertThat(page)
          .hasSizeLessThanOrEqualTo(pageSize)
          .noneMatch(item -> ids.contains(item.id()));
      page.forEach(item -> ids.add(item.id()));
    } while (page.size() == pageSize);
    return ids;
  }

  protected static void assertFails(Kind kind, String words, ThrowingCallable call) {
    assertThatThrownBy(call)
        .hasMessageContaining(words)
        .isInstanceOfSatisfying(Jepa4jException.class, e -> assertThat(e.kind()).isEqualTo(kind));
  }

  protected static Definition ofDimension(int dimension) {
    return new Definition(Definition.FORMAT_VERSION, dimension, null, null, false);
  }

  protected static IndexedItem item(String id, float... vector) {
    return new ValidatedItem(id, json("{}")).with(vector, new byte[0]);
  }

  protected static IndexedItem described(String id, String metadata) {
    return new ValidatedItem(id, json(metadata)).with(EAST, new byte[0]);
  }

  /** Parses JSON that is written with single quotes. */
  protected static JsonNode json(String text) {
    try {
      return Json.MAPPER.readTree(text.replace('\'', '"'));
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static float[] gaussian(Random random, int dimension) {
    float[] vector = new float[dimension];
    for (int i = 0; i < dimension; i++) {
      vector[i] = (float) random.nextGaussian();
    }
    return vector;
  }
}
