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
import io.jepa4j.service.store.Store;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/**
 * Collections in a cluster. Each is an index {@code PREFIX.NAME.1} behind an alias {@code
 * PREFIX.NAME}. Writes require the alias, so that one which races a drop cannot create an index
 * automatically.
 */
public final class OpenSearchStore implements Store {
  private static final String SUFFIX = "." + Definition.FORMAT_VERSION;
  private static final int BULK_NUMBERS = 500_000;

  private final ClusterClient cluster;
  private final String prefix;

  public OpenSearchStore(ClusterClient cluster, String prefix) {
    this.cluster = cluster;
    this.prefix = Definition.requireName(prefix) + ".";
  }

  @Override
  public Definition create(String name, Definition definition) {
    ClusterClient.Reply reply =
        cluster.send(
            "PUT",
            "/" + prefix + name + SUFFIX,
            Map.of(),
            Json.write(JsonBodies.index(prefix + name, definition)));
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
    send("DELETE", name, SUFFIX, Map.of(), "").ok();
  }

  @Override
  public long count(String name) {
    return count(name, Filter.NONE);
  }

  @Override
  public void upsert(String name, List<IndexedItem> items) {
    int step = Math.max(1, BULK_NUMBERS / items.get(0).item().unit().length);
    for (int from = 0; from < items.size(); from += step) {
      bulk(name, JsonBodies.bulk(items.subList(from, Math.min(items.size(), from + step))));
    }
  }

  @Override
  public Optional<Item> get(String name, String id) {
    ClusterClient.Reply reply = send("GET", name, "/_doc/" + JsonBodies.key(id), Map.of(), "");
    return reply.status() == 404
        ? Optional.empty()
        : Optional.of(JsonBodies.item(reply.ok().path("_source")));
  }

  @Override
  public boolean delete(String name, String id) {
    return bulk(name, Json.write(Map.of("delete", Map.of("_id", JsonBodies.key(id)))) + "\n")
        .at("/0/delete/result")
        .asText()
        .equals("deleted");
  }

  @Override
  public List<Item> page(String name, String after, int limit, Filter filter) {
    return find(
        name,
        Map.of(
            "size",
            limit,
            "query",
            JsonBodies.matching(filter),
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
            ? best.apply(JsonBodies.graphSearch(unit, Math.max(2 * k, MIN_SEARCH_WIDTH), filter))
            : List.of();
    if (found.size() < Math.min(k, candidates)) {
      found = best.apply(JsonBodies.exactSearch(unit, filter));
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
        prefix + name + SUFFIX);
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
                Json.write(Map.of("query", JsonBodies.matching(filter))))
            .ok();
    if (reply.at("/_shards/successful").asInt() < reply.at("/_shards/total").asInt()) {
      throw ClusterClient.refused(503, Json.MAPPER.valueToTree("some shards did not answer"));
    }
    return reply.path("count").asLong();
  }

  private List<Item> find(String name, Map<String, Object> request) {
    JsonNode reply =
        send(
                "POST",
                name,
                "/_search",
                Map.of("allow_partial_search_results", "false"),
                Json.write(request))
            .ok();
    return reply
        .at("/hits/hits")
        .valueStream()
        .map(hit -> JsonBodies.item(hit.path("_source")))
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
        throw isMissing(outcome.at("/error/type").asText())
            ? Store.missing(name)
            : ClusterClient.refused(outcome.path("status").asInt(), outcome.path("error"));
      }
    }
    return results;
  }

  private ClusterClient.Reply send(
      String method, String name, String rest, Map<String, String> query, String body) {
    ClusterClient.Reply reply = cluster.send(method, "/" + prefix + name + rest, query, body);
    if (isMissing(reply.errorType())) {
      throw Store.missing(name);
    }
    return reply;
  }

  private static boolean isMissing(String errorType) {
    return errorType.equals("index_not_found_exception");
  }
}
