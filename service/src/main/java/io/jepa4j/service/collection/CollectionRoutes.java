package io.jepa4j.service.collection;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.error.Checks;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.service.access.ReadOnly;
import io.jepa4j.service.exchange.Exchange;
import io.jepa4j.service.request.Calls;
import io.jepa4j.service.request.Options;
import io.jepa4j.service.request.Replies;
import io.jepa4j.service.store.Definition;
import io.jepa4j.service.store.Filter;
import io.jepa4j.service.store.Item;
import io.jepa4j.service.store.Store;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.DELETE;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.PUT;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import java.net.URLDecoder;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The routes of collections. {@code META-INF/openapi.yaml} describes them. */
@Path("/collections")
@Produces(MediaType.WILDCARD)
public final class CollectionRoutes {
  private static final int DEFAULT_PAGE = 100;
  private static final int MAX_PAGE = 1000;

  private record Summary(
      String name,
      int dimension,
      @Nullable String model,
      @Nullable String fingerprint,
      boolean thumbnails,
      long count) {
    static Summary of(Store store, String name) {
      Definition definition = store.definition(name);
      return new Summary(
          name,
          definition.dimension(),
          definition.model(),
          definition.fingerprint(),
          definition.thumbnails(),
          store.count(name));
    }
  }

  private record Shown(String id, JsonNode metadata, boolean thumbnail, float @Nullable [] vector) {
    static Shown of(Item item, boolean withVector) {
      return new Shown(
          item.id(),
          item.metadata(),
          item.thumbnail().length > 0,
          withVector ? item.vector() : null);
    }
  }

  private record Page(List<Shown> items, @Nullable String next) {}

  private final Calls calls;
  private final Catalogue catalogue;

  CollectionRoutes(Calls calls, Catalogue catalogue) {
    this.calls = calls;
    this.catalogue = catalogue;
  }

  @GET
  public CompletionStage<Response> list(RoutingContext http) {
    return json(
        http, store -> store.names().stream().map(name -> summaryOrError(store, name)).toList());
  }

  @PUT
  @Path("{name}")
  public CompletionStage<Response> create(@PathParam("name") String name, RoutingContext http) {
    return calls.answer(
        http,
        Set.of("dimension", "thumbnails"),
        call -> {
          call.payload().requireJsonOrNothing();
          return catalogue
              .create(Definition.requireName(name), call)
              .thenCompose(made -> json(http, store -> Summary.of(store, name)));
        });
  }

  @GET
  @Path("{name}")
  public CompletionStage<Response> describe(@PathParam("name") String name, RoutingContext http) {
    return json(http, store -> Summary.of(store, Definition.requireName(name)));
  }

  @DELETE
  @Path("{name}")
  public CompletionStage<Response> drop(@PathParam("name") String name, RoutingContext http) {
    return json(
        http,
        store -> {
          store.drop(Definition.requireName(name));
          return Map.of("deleted", name);
        });
  }

  @POST
  @Path("{name}/items")
  public CompletionStage<Response> upsert(@PathParam("name") String name, RoutingContext http) {
    return calls.answer(
        http,
        Set.of("items", "id", "metadata", "truncate"),
        call ->
            catalogue
                .upsert(Definition.requireName(name), call)
                .thenApply(ids -> call.noting(Replies.json(Map.of("ids", ids))).build()));
  }

  @GET
  @Path("{name}/items")
  public CompletionStage<Response> page(@PathParam("name") String name, RoutingContext http) {
    Options options = Options.ofQuery(http);
    int limit = options.count("limit", DEFAULT_PAGE);
    Checks.range("limit", limit, 1, MAX_PAGE);
    boolean vectors = options.flag("vectors", false);
    return json(
        http,
        store -> {
          List<Item> items =
              store.page(
                  Definition.requireName(name),
                  options.text("after").orElse(""),
                  limit + 1,
                  Filter.NONE);
          return new Page(
              items.stream().limit(limit).map(item -> Shown.of(item, vectors)).toList(),
              items.size() > limit ? items.get(limit - 1).id() : null);
        });
  }

  @GET
  @Path("{name}/items/{id:.+}")
  public CompletionStage<Response> item(@PathParam("name") String name, RoutingContext http) {
    String id = id(http);
    return json(
        http, store -> Shown.of(Catalogue.require(store, Definition.requireName(name), id), true));
  }

  @DELETE
  @Path("{name}/items/{id:.+}")
  public CompletionStage<Response> delete(@PathParam("name") String name, RoutingContext http) {
    String id = id(http);
    return json(
        http,
        store -> {
          if (!store.delete(Definition.requireName(name), Item.requireId(id))) {
            throw Catalogue.missing(name, id);
          }
          return Map.of("deleted", id);
        });
  }

  @GET
  @Path("{name}/thumbnails/{id:.+}")
  public CompletionStage<Response> thumbnail(@PathParam("name") String name, RoutingContext http) {
    String id = id(http);
    return answer(
        http,
        store -> {
          byte[] jpeg = Catalogue.require(store, Definition.requireName(name), id).thumbnail();
          if (jpeg.length == 0) {
            throw Jepa4jException.Kind.NOT_FOUND.because(
                "this item has no thumbnail. Only uploaded images and videos keep one.");
          }
          return Response.ok(jpeg, "image/jpeg").build();
        });
  }

  @POST
  @Path("{name}/search")
  @ReadOnly
  public CompletionStage<Response> search(@PathParam("name") String name, RoutingContext http) {
    return calls.answer(
        http,
        Set.of("input", "vector", "id", "k", "filter", "truncate"),
        call ->
            catalogue
                .search(Definition.requireName(name), call)
                .thenApply(hits -> call.noting(Replies.json(hits)).build()));
  }

  @POST
  @Path("{name}/backup")
  public CompletionStage<Response> backUp(@PathParam("name") String name, RoutingContext http) {
    return json(
        http, store -> Map.of("folder", store.backUp(Definition.requireName(name)).toString()));
  }

  private CompletableFuture<Response> json(RoutingContext http, Function<Store, Object> action) {
    return answer(http, store -> Replies.json(action.apply(store)).build());
  }

  private CompletableFuture<Response> answer(
      RoutingContext http, Function<Store, Response> action) {
    return Exchange.of(http).answer(catalogue.with(action));
  }

  /** One damaged collection does not hide the others. */
  private static Object summaryOrError(Store store, String name) {
    try {
      return Summary.of(store, name);
    } catch (Jepa4jException e) {
      return Map.of("name", name, "error", e.getMessage());
    }
  }

  /**
   * From the path as it was sent. The router's own would have lost what follows a semicolon, and
   * doubled slashes.
   */
  private static String id(RoutingContext http) {
    String[] parts = http.request().path().split("/", 5);
    return URLDecoder.decode(parts[4].replace("+", "%2B"), UTF_8);
  }
}
