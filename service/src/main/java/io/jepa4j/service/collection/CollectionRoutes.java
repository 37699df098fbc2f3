package io.jepa4j.service.collection;

import static io.jepa4j.core.error.Jepa4jException.Kind.NOT_FOUND;
import static io.vertx.core.http.HttpMethod.DELETE;
import static io.vertx.core.http.HttpMethod.GET;
import static io.vertx.core.http.HttpMethod.POST;
import static io.vertx.core.http.HttpMethod.PUT;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonValue;
import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.error.Checks;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.service.request.Call;
import io.jepa4j.service.request.Options.Default;
import io.jepa4j.service.request.Reply;
import io.jepa4j.service.request.Route;
import io.jepa4j.service.request.Route.NoOptions;
import io.jepa4j.service.request.Routes;
import io.jepa4j.service.store.Definition;
import io.jepa4j.service.store.Filter;
import io.jepa4j.service.store.Hit;
import io.jepa4j.service.store.Item;
import io.jepa4j.service.store.Store;
import jakarta.inject.Provider;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The routes of collections. */
@Singleton
final class CollectionRoutes implements Routes {
  private static final String ONE = "/collections/{name}";
  private static final int MAX_PAGE = 1000;

  record CreateOptions(
      @Nullable String model, @Nullable Integer dimension, @Default("true") boolean thumbnails) {}

  record UpsertOptions(@Nullable Object items, @Nullable String id, JsonNode metadata) {}

  record SearchOptions(
      @Nullable Object input,
      @Nullable Object vector,
      @Nullable Object id,
      @Default("10") int k,
      JsonNode filter) {}

  private record PageOptions(
      @Nullable String after,
      @Default("100") int limit,
      @Default("false") boolean vectors,
      JsonNode filter) {}

  private record Collections(@JsonValue List<ListedCollection> all) {}

  private sealed interface ListedCollection {}

  private record DamagedCollection(String name, String error) implements ListedCollection {}

  private record Collection(
      String name,
      int dimension,
      @Nullable String model,
      @Nullable String fingerprint,
      boolean thumbnails,
      long count)
      implements ListedCollection {
    static Collection of(Store store, String name) {
      Definition definition = store.definition(name);
      return new Collection(
          name,
          definition.dimension(),
          definition.model(),
          definition.fingerprint(),
          definition.thumbnails(),
          store.count(name));
    }
  }

  private record StoredItem(
      String id, JsonNode metadata, boolean thumbnail, float @Nullable [] vector) {
    static StoredItem of(Item item, boolean withVector) {
      return new StoredItem(
          item.id(),
          item.metadata(),
          item.thumbnail().length > 0,
          withVector ? item.vector() : null);
    }
  }

  private record Page(List<StoredItem> items, @Nullable String next) {}

  private record Upserted(List<String> ids) {}

  private record Hits(@JsonValue List<Hit> all) {}

  private record Deleted(String deleted) {}

  private record Backup(String folder) {}

  /** The API reference lists the routes before the store has been opened. */
  private final Provider<CollectionService> collections;

  CollectionRoutes(Provider<CollectionService> collections) {
    this.collections = collections;
  }

  @Override
  public List<Route<?, ?>> routes() {
    return List.of(
        Route.of(GET, "/collections", NoOptions.class, Collections.class, this::list),
        Route.of(PUT, ONE, CreateOptions.class, Collection.class, this::create),
        Route.of(GET, ONE, NoOptions.class, Collection.class, (call, none) -> describe(call)),
        Route.of(DELETE, ONE, NoOptions.class, Deleted.class, this::drop),
        Route.query(ONE + "/items", UpsertOptions.class, Upserted.class, this::upsert).writing(),
        Route.of(GET, ONE + "/items", PageOptions.class, Page.class, this::page),
        Route.of(GET, ONE + "/items/{id*}", NoOptions.class, StoredItem.class, this::item),
        Route.of(DELETE, ONE + "/items/{id*}", NoOptions.class, Deleted.class, this::delete),
        Route.of(GET, ONE + "/thumbnails/{id*}", NoOptions.class, Void.class, this::thumbnail),
        Route.query(ONE + "/search", SearchOptions.class, Hits.class, this::search),
        Route.of(POST, ONE + "/backup", NoOptions.class, Backup.class, this::backUp));
  }

  private CompletableFuture<Reply<Collections>> list(Call call, NoOptions none) {
    return json(
        call,
        store -> new Collections(store.names().stream().map(name -> listed(store, name)).toList()));
  }

  private CompletableFuture<Reply<Collection>> create(Call call, CreateOptions options) {
    call.payload().requireJsonOrNothing();
    return collections(call).create(name(call), call, options).thenCompose(made -> describe(call));
  }

  private CompletableFuture<Reply<Collection>> describe(Call call) {
    return json(call, store -> Collection.of(store, name(call)));
  }

  private CompletableFuture<Reply<Deleted>> drop(Call call, NoOptions none) {
    return json(
        call,
        store -> {
          store.drop(name(call));
          return new Deleted(name(call));
        });
  }

  private CompletableFuture<Reply<Upserted>> upsert(Call call, UpsertOptions options) {
    return collections(call)
        .upsert(name(call), call, options)
        .thenApply(ids -> call.reply().json(new Upserted(ids)));
  }

  private CompletableFuture<Reply<Page>> page(Call call, PageOptions options) {
    int limit = options.limit();
    Checks.range("limit", limit, 1, MAX_PAGE);
    Filter filter = Filter.parse(options.filter());
    String after = requireNonNullElse(options.after(), "");
    return json(
        call,
        store -> {
          List<Item> items = store.page(name(call), after, limit + 1, filter);
          return new Page(
              items.stream()
                  .limit(limit)
                  .map(item -> StoredItem.of(item, options.vectors()))
                  .toList(),
              items.size() > limit ? items.get(limit - 1).id() : null);
        });
  }

  private CompletableFuture<Reply<StoredItem>> item(Call call, NoOptions none) {
    return json(
        call, store -> StoredItem.of(CollectionService.require(store, name(call), id(call)), true));
  }

  private CompletableFuture<Reply<Deleted>> delete(Call call, NoOptions none) {
    return json(
        call,
        store -> {
          if (!store.delete(name(call), Item.requireId(id(call)))) {
            throw CollectionService.missing(name(call), id(call));
          }
          return new Deleted(id(call));
        });
  }

  private CompletableFuture<Reply<Void>> thumbnail(Call call, NoOptions none) {
    return collections(call)
        .with(
            store -> {
              byte[] jpeg = CollectionService.require(store, name(call), id(call)).thumbnail();
              if (jpeg.length == 0) {
                throw NOT_FOUND.because(
                    "this item has no thumbnail. Only uploaded images and videos keep one.");
              }
              return call.reply().bytes("image/jpeg", jpeg);
            });
  }

  private CompletableFuture<Reply<Hits>> search(Call call, SearchOptions options) {
    return collections(call)
        .search(name(call), call, options)
        .thenApply(hits -> call.reply().json(new Hits(hits)));
  }

  private CompletableFuture<Reply<Backup>> backUp(Call call, NoOptions none) {
    return json(call, store -> new Backup(store.backUp(name(call)).toString()));
  }

  private <R> CompletableFuture<Reply<R>> json(Call call, Function<Store, R> action) {
    return collections(call).with(store -> call.reply().json(action.apply(store)));
  }

  private CollectionService collections(Call call) {
    call.queue();
    return collections.get();
  }

  /** One damaged collection does not hide the others. */
  private static ListedCollection listed(Store store, String name) {
    try {
      return Collection.of(store, name);
    } catch (Jepa4jException e) {
      return new DamagedCollection(name, e.getMessage());
    }
  }

  private static String name(Call call) {
    return Definition.requireName(call.pathVariable(0));
  }

  private static String id(Call call) {
    return call.pathVariable(1);
  }
}
