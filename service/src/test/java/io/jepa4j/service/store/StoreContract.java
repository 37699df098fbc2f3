package io.jepa4j.service.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.error.Jepa4jException.Kind;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.tensor.Vectors;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What every {@link Store} must do. Each implementation's test extends this class. */
public abstract class StoreContract {
  protected static final Definition PLANE = ofDimension(2);
  private static final float[] EAST = {1, 0};

  protected Store store;

  /** Opens the store under test. Within one test, every call opens the same collections. */
  protected abstract Store open();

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
    JsonNode metadata = json("{'a': {'b': [1, 2.5, null, true]}, 'text': '<b>é😀'}");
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
