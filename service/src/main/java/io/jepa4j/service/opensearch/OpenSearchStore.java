package io.jepa4j.service.opensearch;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.tensor.Vectors;
import io.jepa4j.service.store.Definition;
import io.jepa4j.service.store.Filter;
import io.jepa4j.service.store.Hit;
import io.jepa4j.service.store.IndexedItem;
import io.jepa4j.service.store.Item;
import io.jepa4j.service.store.NameLocks;
import io.jepa4j.service.store.Store;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/** Collections in a cluster, each in one index. {@link IndexNames} has its names. */
public final class OpenSearchStore implements Store {
  private final BulkWriter bulks = new BulkWriter();
  private final NameLocks migrations = new NameLocks();
  private final ClusterClient cluster;
  private final String prefix;

  public OpenSearchStore(ClusterClient cluster, String prefix) {
    this.cluster = cluster;
    this.prefix = Definition.requireName(prefix) + ".";
  }

  @Override
  public Definition create(String name, Definition definition) {
    IndexNames names = new IndexNames(prefix, name);
    ClusterClient.Reply reply =
        cluster.send(
            "PUT",
            "/" + names.index(),
            Map.of(),
            Json.write(OpenSearchJson.index(names, definition)));
    String reason = reply.body().at("/error/reason").asText();
    if (reply.errorType().equals("mapper_parsing_exception") || reason.contains("index.knn")) {
      throw Jepa4jException.Kind.UNSUITABLE.because(
          "OpenSearch cannot index these vectors (%.300s). It needs the k-NN plugin, and version"
              + " 2.12 or later for over 1,024 dimensions.",
          reason);
    }
    if (!reply.errorType().equals("resource_already_exists_exception")) {
      reply.ok();
    }
    return definition(name);
  }

  @Override
  public Definition definition(String name) {
    return Definition.parse(
        name,
        send("GET", name, "/_mapping", Map.of(), "").ok().elements().next().at("/mappings/_meta"));
  }

  @Override
  public List<String> names() {
    return cluster
        .send("GET", "/" + prefix + "*/_alias", Map.of(), "")
        .ok()
        .valueStream()
        .flatMap(index -> index.path("aliases").propertyStream())
        .map(Map.Entry::getKey)
        .filter(alias -> alias.startsWith(prefix))
        .map(alias -> alias.substring(prefix.length()))
        .filter(Definition::isName)
        .sorted()
        .toList();
  }

  @Override
  public void drop(String name) {
    ClusterClient.Reply reply =
        cluster.send("DELETE", "/" + new IndexNames(prefix, name).index(), Map.of(), "");
    if (reply.isMissing()) {
      throw Store.missing(name);
    }
    reply.ok();
  }

  @Override
  public long count(String name) {
    return count(name, Filter.NONE);
  }

  @Override
  public void upsert(String name, List<IndexedItem> items) {
    bulks.write(items, OpenSearchJson::put, lines -> bulk(name, lines));
  }

  @Override
  public Optional<Item> get(String name, String id) {
    ClusterClient.Reply reply = send("GET", name, "/_doc/" + OpenSearchJson.key(id), Map.of(), "");
    return reply.status() == 404
        ? Optional.empty()
        : Optional.of(OpenSearchJson.item(reply.ok().path("_source")));
  }

  @Override
  public boolean delete(String name, String id) {
    return bulk(name, OpenSearchJson.delete(id)).at("/0/delete/result").asText().equals("deleted");
  }

  @Override
  public List<Item> page(String name, String after, int limit, Filter filter) {
    return find(
        name,
        Map.of(
            "size",
            limit,
            "query",
            OpenSearchJson.matching(filter),
            "sort",
            "id",
            "search_after",
            List.of(after),
            "_source",
            Map.of("excludes", "terms")));
  }

  /**
   * Scores are worked out here from the vectors, since OpenSearch's own differ between its versions
   * and its queries.
   */
  @Override
  public List<Hit> search(String name, float[] unit, int k, Filter filter) {
    Function<Object, List<Item>> best =
        query ->
            find(
                name,
                Map.of("size", k, "query", query, "_source", List.of("id", "vector", "metadata")));
    long candidates = count(name, filter);
    List<Item> found =
        candidates * unit.length > MAX_EXACT_NUMBERS
            ? best.apply(
                OpenSearchJson.graphSearch(unit, Math.max(2 * k, MIN_SEARCH_WIDTH), filter))
            : List.of();
    if (found.size() < Math.min(k, candidates)) {
      found = best.apply(OpenSearchJson.exactSearch(unit, filter));
    }
    return found.stream()
        .map(item -> new Hit(item.id(), (float) Vectors.cosine(unit, item.unit()), item.metadata()))
        .sorted(Hit.ORDER)
        .toList();
  }

  @Override
  public Path backUp(String name) {
    throw Jepa4jException.Kind.UNSUITABLE.because(
        "this collection is in OpenSearch. Take a snapshot of the index %s there.",
        new IndexNames(prefix, name).index());
  }

  @Override
  public void close() {
    try {
      cluster.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private long count(String name, Filter filter) {
    JsonNode reply =
        send(
                "POST",
                name,
                "/_count",
                Map.of(),
                Json.write(Map.of("query", OpenSearchJson.matching(filter))))
            .ok();
    if (reply.at("/_shards/successful").asInt() < reply.at("/_shards/total").asInt()) {
      throw ClusterClient.refused(503, "some shards did not answer");
    }
    return reply.path("count").asLong();
  }

  private List<Item> find(String name, Map<String, Object> request) {
    JsonNode reply =
        send("POST", name, "/_search", ClusterClient.WHOLE_RESULTS, Json.write(request)).ok();
    return reply
        .at("/hits/hits")
        .valueStream()
        .map(hit -> OpenSearchJson.item(hit.path("_source")))
        .toList();
  }

  private JsonNode bulk(String name, String lines) {
    JsonNode results =
        send("POST", name, "/_bulk", Map.of("refresh", "true", "require_alias", "true"), lines)
            .ok()
            .path("items");
    for (JsonNode result : results) {
      JsonNode outcome = result.elements().next();
      if (outcome.has("error")) {
        definition(
            name); // A drop under way can fail a write in many ways. This fails as not found.
        throw outcome.at("/error/caused_by/reason").asText().contains("dimension")
            ? Store.replaced()
            : ClusterClient.refused(outcome.path("status").asInt(), outcome.path("error"));
      }
    }
    return results;
  }

  /**
   * Sends a request to a collection. One of an older format lacks the alias, and is migrated first.
   */
  private ClusterClient.Reply send(
      String method, String name, String rest, Map<String, String> query, String body) {
    IndexNames names = new IndexNames(prefix, name);
    String path = "/" + names.currentAlias() + rest;
    ClusterClient.Reply reply = cluster.send(method, path, query, body);
    if (reply.isMissing()) {
      try (var unused = migrations.lock(name)) {
        new Migration(cluster, bulks, names).run();
      }
      reply = cluster.send(method, path, query, body);
    }
    if (reply.isMissing()) {
      throw Store.missing(name);
    }
    return reply;
  }
}
