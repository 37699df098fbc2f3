package io.jepa4j.service.opensearch;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.storage.Json;
import io.jepa4j.service.store.Definition;
import io.jepa4j.service.store.Filter;
import io.jepa4j.service.store.IndexedItem;
import io.jepa4j.service.store.Item;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Converts definitions, items and filters to OpenSearch's JSON, and items back. */
final class JsonBodies {
  private static final Map<String, Object> KEYWORD = Map.of("type", "keyword");

  private JsonBodies() {}

  /** Fields that are not mapped are kept in the source and not indexed. */
  static Map<String, Object> index(String alias, Definition definition) {
    Map<String, Object> method =
        Map.of("name", "hnsw", "engine", "lucene", "space_type", "cosinesimil");
    Map<String, Object> vector =
        Map.of("type", "knn_vector", "dimension", definition.dimension(), "method", method);
    return Map.of(
        "aliases", Map.of(alias, Map.of()),
        "settings", Map.of("index.knn", true),
        "mappings",
            Map.of(
                "dynamic",
                false,
                "_meta",
                definition,
                "properties",
                Map.of("id", KEYWORD, "terms", KEYWORD, "vector", vector)));
  }

  /** Encodes an id as a document key that is safe in a URL. */
  static String key(String id) {
    return Base64.getUrlEncoder().withoutPadding().encodeToString(id.getBytes(UTF_8));
  }

  static String bulk(List<IndexedItem> items) {
    StringBuilder lines = new StringBuilder();
    for (IndexedItem indexed : items) {
      Item item = indexed.item();
      Map<String, Object> source =
          Map.of(
              "id",
              item.id(),
              "vector",
              item.unit(),
              "length",
              item.length(),
              "terms",
              indexed.terms(),
              "metadata",
              item.metadata().toString(),
              "thumbnail",
              item.thumbnail());
      lines
          .append(Json.write(Map.of("index", Map.of("_id", key(item.id())))))
          .append('\n')
          .append(Json.write(source))
          .append('\n');
    }
    return lines.toString();
  }

  static Item item(JsonNode source) {
    try {
      return new Item(
          source.path("id").asText(),
          Json.MAPPER.treeToValue(source.path("vector"), float[].class),
          source.path("length").asDouble(),
          Json.MAPPER.readTree(source.path("metadata").asText()),
          Base64.getDecoder().decode(source.path("thumbnail").asText()));
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }

  static Map<String, Object> matching(Filter filter) {
    List<Object> all = new ArrayList<>();
    filter.choices().forEach(any -> all.add(Map.of("terms", Map.of("terms", any.terms()))));
    filter
        .ranges()
        .forEach(
            range ->
                all.add(
                    Map.of(
                        "range", Map.of("terms", Map.of("gte", range.from(), "lt", range.to())))));
    return all.isEmpty() ? Map.of("match_all", Map.of()) : Map.of("bool", Map.of("filter", all));
  }

  static Map<String, Object> graphSearch(float[] unit, int width, Filter filter) {
    Map<String, Object> options = new HashMap<>(Map.of("vector", unit, "k", width));
    if (!filter.isEmpty()) {
      options.put("filter", matching(filter));
    }
    return Map.of("knn", Map.of("vector", options));
  }

  static Map<String, Object> exactSearch(float[] unit, Filter filter) {
    Map<String, Object> parameters =
        Map.of("field", "vector", "query_value", unit, "space_type", "cosinesimil");
    return Map.of(
        "script_score",
        Map.of(
            "query",
            matching(filter),
            "script",
            Map.of("lang", "knn", "source", "knn_score", "params", parameters)));
  }
}
