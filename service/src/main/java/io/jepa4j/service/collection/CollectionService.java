package io.jepa4j.service.collection;

import static io.jepa4j.core.error.Jepa4jException.Kind.CONFLICT;
import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.error.Checks;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.inference.model.Query;
import io.jepa4j.inference.model.Thumbnailed;
import io.jepa4j.service.admission.Limits;
import io.jepa4j.service.admission.ThreadPools;
import io.jepa4j.service.collection.CollectionRoutes.CreateOptions;
import io.jepa4j.service.collection.CollectionRoutes.SearchOptions;
import io.jepa4j.service.collection.CollectionRoutes.UpsertOptions;
import io.jepa4j.service.model.ModelDetails;
import io.jepa4j.service.model.ServedModel;
import io.jepa4j.service.request.Call;
import io.jepa4j.service.request.Input;
import io.jepa4j.service.store.Definition;
import io.jepa4j.service.store.Filter;
import io.jepa4j.service.store.Hit;
import io.jepa4j.service.store.IndexedItem;
import io.jepa4j.service.store.Item;
import io.jepa4j.service.store.Store;
import io.jepa4j.service.store.ValidatedItem;
import io.quarkus.arc.All;
import jakarta.annotation.PreDestroy;
import jakarta.inject.Singleton;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Joins requests, models and the store. The store blocks on a disk or a network, so it has threads
 * of its own: while it is slow or down, the model routes keep all of theirs.
 */
@Singleton
final class CollectionService {
  private static final int THUMBNAIL_SIDE = 160;
  private static final int MAX_K = 1000;

  private final Store store;
  private final List<ModelDetails> modalities;
  private final ExecutorService threads;

  CollectionService(Store store, Limits limits, @All List<ModelDetails> modalities) {
    this.store = store;
    this.modalities = modalities;
    threads = ThreadPools.forStore(limits);
  }

  <R> CompletableFuture<R> with(Function<Store, R> action) {
    return CompletableFuture.supplyAsync(() -> action.apply(store), threads);
  }

  /** Makes a collection. If the name is taken, that is an error only if the settings differ. */
  CompletableFuture<Definition> create(String name, Call call, CreateOptions options) {
    int dimension = Objects.requireNonNullElse(options.dimension(), 0);
    Definition wanted;
    if (dimension > 0 && options.model() == null) {
      wanted = new Definition(Definition.FORMAT_VERSION, dimension, null, null, false);
    } else {
      ServedModel served = call.model(Query.embedding());
      wanted =
          new Definition(
              Definition.FORMAT_VERSION,
              served.model().dimension(),
              served.name(),
              served.model().fingerprint(),
              options.thumbnails()
                  && modalities.stream()
                      .anyMatch(
                          modality -> modality.hasThumbnails(served.manifest().preprocessing())));
    }
    Checks.range("the dimension", wanted.dimension(), 1, Definition.MAX_DIMENSION);
    if (dimension > 0 && dimension != wanted.dimension()) {
      throw INVALID.because(
          "the model's dimension is %d, not %d. Give either \"model\" or \"dimension\".",
          wanted.dimension(), dimension);
    }
    return with(
        unused -> {
          Definition actual = store.create(name, wanted);
          if (!actual.sameAs(wanted)) {
            throw CONFLICT.because(
                "the collection \"%s\" exists with another model, dimension or choice of"
                    + " thumbnails. Delete it, or choose another name.",
                name);
          }
          return actual;
        });
  }

  /** Stores all of the items or, if one is bad, none. Returns their ids. */
  CompletableFuture<List<String>> upsert(String name, Call call, UpsertOptions options) {
    return with(unused -> store.definition(name))
        .thenCompose(definition -> upsert(name, definition, call, options));
  }

  CompletableFuture<List<Hit>> search(String name, Call call, SearchOptions options) {
    int k = options.k();
    Checks.range("k", k, 1, MAX_K);
    Filter filter = Filter.parse(options.filter());
    return with(unused -> store.definition(name))
        .thenComposeAsync(definition -> query(name, definition, call), threads)
        .thenApplyAsync(vector -> store.search(name, Item.direction(vector), k, filter), threads);
  }

  static Item require(Store store, String name, String id) {
    return store.get(name, Item.requireId(id)).orElseThrow(() -> missing(name, id));
  }

  static Jepa4jException missing(String name, String id) {
    return Jepa4jException.Kind.NOT_FOUND.because(
        "the collection \"%s\" has no item \"%s\". Percent-encode an id in a path.", name, id);
  }

  @PreDestroy
  void close() {
    threads.shutdown();
  }

  private CompletableFuture<List<String>> upsert(
      String name, Definition definition, Call call, UpsertOptions options) {
    List<RequestItem> items = RequestItem.items(call.payload(), options, definition.dimension());
    List<ValidatedItem> validated = items.stream().map(RequestItem::validate).toList();
    return embed(call, definition, items, definition.thumbnails() ? THUMBNAIL_SIDE : 0)
        .thenApplyAsync(
            embedded -> {
              List<IndexedItem> indexed = new ArrayList<>();
              for (int i = 0; i < items.size(); i++) {
                ValidatedItem item = validated.get(i);
                Thumbnailed result = embedded.get(i);
                indexed.add(items.get(i).checked(() -> item.with(result.vector(), result.jpeg())));
              }
              store.upsert(name, indexed);
              return items.stream().map(RequestItem::id).toList();
            },
            threads);
  }

  private CompletableFuture<float[]> query(String name, Definition definition, Call call) {
    JsonNode json = call.payload().json();
    if (json.isMissingNode()
        ? call.payload().inputs().size() > 1
        : Stream.of("input", "vector", "id").filter(json::hasNonNull).count() != 1) {
      throw INVALID.because(
          "a search takes one query. Send one file, or one of \"input\", \"vector\" and \"id\".");
    }
    if (json.hasNonNull("id")) {
      return CompletableFuture.completedFuture(
          require(store, name, json.get("id").asText()).unit());
    }
    RequestItem item =
        json.isMissingNode()
            ? new RequestItem("the query", "", json, null, call.payload().inputs().get(0))
            : RequestItem.of("the query", json, definition.dimension());
    return embed(call, definition, List.of(item), 0)
        .thenApply(embedded -> embedded.get(0).vector());
  }

  /** Each item's vector: its own, or the model's for its input. */
  private CompletableFuture<List<Thumbnailed>> embed(
      Call call, Definition definition, List<RequestItem> items, int thumbnailSide) {
    List<Input> inputs = items.stream().map(RequestItem::input).filter(Objects::nonNull).toList();
    CompletableFuture<List<Thumbnailed>> answers = CompletableFuture.completedFuture(List.of());
    if (!inputs.isEmpty() || call.namesModel()) {
      ServedModel served = modelOf(definition, call);
      call.numberInputs(
          IntStream.range(0, items.size()).filter(i -> items.get(i).input() != null).toArray());
      answers =
          inputs.isEmpty()
              ? answers
              : call.answers(served, inputs, Query.thumbnailed(thumbnailSide));
    }
    return answers.thenApply(
        all -> {
          Iterator<Thumbnailed> next = all.iterator();
          return items.stream()
              .map(
                  item ->
                      item.vector() == null
                          ? next.next()
                          : new Thumbnailed(item.vector(), new byte[0]))
              .toList();
        });
  }

  /**
   * The named model, or any loaded one with the collection's fingerprint, whatever it is called
   * today.
   */
  private ServedModel modelOf(Definition definition, Call call) {
    if (definition.fingerprint() == null) {
      throw CONFLICT.because(
          "this collection was made with a dimension, so it belongs to no model. Give vectors, or"
              + " make one with \"model\".");
    }
    List<ServedModel> candidates =
        call.namesModel() ? List.of(call.model(Query.embedding())) : call.models().all();
    return candidates.stream()
        .filter(served -> served.model().fingerprint().equals(definition.fingerprint()))
        .findFirst()
        .orElseThrow(
            () ->
                CONFLICT.because(
                    "this collection was made with \"%s\" (fingerprint %.12s), and the vectors of"
                        + " %s cannot be compared with its own. Use that model, or a new"
                        + " collection.",
                    definition.model(),
                    definition.fingerprint(),
                    candidates.stream().map(ServedModel::name).toList()));
  }
}
