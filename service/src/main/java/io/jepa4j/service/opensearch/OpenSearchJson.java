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
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Converts definitions, items and filters to OpenSearch's JSON, and items back. */
final class OpenSearchJson {
  private static final Map<String, Object> KEYWORD = Map.of("type", "keyword");

  private OpenSearchJson() {}

  /** Fields that are not mapped are kept in the source and not indexed. */
  static Map<String, Object> index(IndexNames names, Definition definition) {
    Map<String, Object> method =
        Map.of("name", "hnsw", "engine", "lucene", "space_type", "cosinesimil");
    Map<String, Object> vector =
        Map.of("type", "knn_vector", "dimension", definition.dimension(), "method", method);
    return Map.of(
        "aliases",
            Map.of(
                names.publicAlias(),
                Map.of("is_write_index", false),
                names.currentAlias(),
                Map.of()),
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

  /** The lines of a bulk request that add or replace an item. */
  static String put(IndexedItem indexed) {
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
            item.metadataJson(),
            "thumbnail",
            item.thumbnail());
    return line(Map.of("index", Map.of("_id", key(item.id())))) + line(source);
  }

  /** The line of a bulk request that deletes an item. */
  static String delete(String id) {
    return line(Map.of("delete", Map.of("_id", key(id))));
  }

  /**
   * The lines of a bulk request that replace the terms of a search hit, unless it has changed
   * since.
   */
  static String updateTerms(JsonNode hit, Set<String> terms) {
    Map<String, Object> target =
        Map.of(
            "_id",
            hit.path("_id"),
            "if_seq_no",
            hit.path("_seq_no"),
            "if_primary_term",
            hit.path("_primary_term"));
    return line(Map.of("update", target)) + line(Map.of("doc", Map.of("terms", terms)));
  }

  static Item item(JsonNode source) {
    return new Item(
        source.path("id").asText(),
        Json.MAPPER.convertValue(source.path("vector"), float[].class),
        source.path("length").asDouble(),
        metadata(source),
        Base64.getDecoder().decode(source.path("thumbnail").asText()));
  }

  static JsonNode metadata(JsonNode source) {
    try {
      return Json.MAPPER.readTree(source.path("metadata").asText());
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }

  static Map<String, Object> matching(Filter filter) {
    if (filter instanceof Filter.AnyOf any) {
      return Map.of("terms", Map.of("terms", any.terms()));
    }
    if (filter instanceof Filter.Between range) {
      return Map.of("range", Map.of("terms", Map.of("gte", range.from(), "lt", range.to())));
    }
    if (filter instanceof Filter.Or or) {
      return combine("should", or.parts());
    }
    return filter.equals(Filter.NONE)
        ? Map.of("match_all", Map.of())
        : combine("filter", ((Filter.And) filter).parts());
  }

  static Map<String, Object> graphSearch(float[] unit, int width, Filter filter) {
    Map<String, Object> options = new HashMap<>(Map.of("vector", unit, "k", width));
    if (!filter.equals(Filter.NONE)) {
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

  private static Map<String, Object> combine(String occur, List<Filter> parts) {
    return Map.of("bool", Map.of(occur, parts.stream().map(OpenSearchJson::matching).toList()));
  }

  private static String line(Object value) {
    return Json.write(value) + "\n";
  }
}
