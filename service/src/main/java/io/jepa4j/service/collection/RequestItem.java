package io.jepa4j.service.collection;

import static io.jepa4j.core.error.Jepa4jException.Kind.INVALID;

import com.fasterxml.jackson.databind.JsonNode;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.storage.Json;
import io.jepa4j.service.request.Input;
import io.jepa4j.service.request.Payload;
import io.jepa4j.service.store.ValidatedItem;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One item of an upsert, or the query of a search. It has a vector or an input to embed. */
record RequestItem(
    String place, String id, JsonNode metadata, float @Nullable [] vector, @Nullable Input input) {
  private static final List<String> KEYS = List.of("id", "input", "vector", "metadata");

  /** The items of an upsert: {@code {"items": [...]}}, or files whose names are their ids. */
  static List<RequestItem> items(
      Payload payload, CollectionRoutes.UpsertOptions options, int dimension) {
    if (payload.json().isMissingNode()) {
      List<Input> files = payload.inputs();
      Optional<String> id = Optional.ofNullable(options.id()).filter(unused -> files.size() == 1);
      JsonNode metadata = orEmpty(options.metadata());
      return files.stream()
          .map(
              file ->
                  new RequestItem(file.place(), id.orElse(file.fileName()), metadata, null, file))
          .toList();
    }
    JsonNode items = payload.json().path("items");
    if (!items.isArray()) {
      throw INVALID.because(
          "\"items\" is missing. Send {\"items\": [{\"id\": ID, \"input\": ITEM}]}, or files.");
    }
    payload.checkCount(items.size());
    return IntStream.range(0, items.size())
        .mapToObj(i -> item("items[" + i + "]", items.get(i), dimension))
        .toList();
  }

  /** Reads the {@code vector} or the {@code input} of a JSON object. */
  static RequestItem of(String place, JsonNode holder, int dimension) {
    if (holder.hasNonNull("vector") == holder.hasNonNull("input")) {
      throw INVALID.because("%s: give either \"input\" or \"vector\".", place);
    }
    String id = holder.path("id").asText("");
    JsonNode metadata = orEmpty(holder.path("metadata"));
    if (holder.hasNonNull("input")) {
      return new RequestItem(place, id, metadata, null, Input.of(place, holder.get("input")));
    }
    JsonNode numbers = holder.get("vector");
    if (!numbers.isArray() || !numbers.valueStream().allMatch(JsonNode::isNumber)) {
      throw INVALID.because(
          "%s: the vector holds NaN, null or text, or is no list. Give finite numbers.", place);
    }
    if (numbers.size() != dimension) {
      throw INVALID.because(
          "%s: the vector has %d numbers, and the collection's dimension is %d. Give a vector of"
              + " its model.",
          place, numbers.size(), dimension);
    }
    float[] vector = new float[dimension];
    for (int i = 0; i < dimension; i++) {
      vector[i] = numbers.get(i).floatValue();
    }
    return new RequestItem(place, id, metadata, vector, null);
  }

  /** Runs a check, and names this item if it fails. */
  <R> R checked(Supplier<R> step) {
    try {
      return step.get();
    } catch (Jepa4jException e) {
      throw e.at(place);
    }
  }

  ValidatedItem validate() {
    return checked(() -> new ValidatedItem(id, metadata));
  }

  private static RequestItem item(String place, JsonNode item, int dimension) {
    if (!item.path("id").isTextual() && !item.path("id").isIntegralNumber()) {
      throw INVALID.because("%s: it has no id. Give each item a string as its \"id\".", place);
    }
    Optional<String> unknown =
        item.propertyStream().map(Map.Entry::getKey).filter(key -> !KEYS.contains(key)).findFirst();
    if (unknown.isPresent()) {
      throw INVALID.because(
          "%s: \"%.60s\" would not be stored. An item has only %s.", place, unknown.get(), KEYS);
    }
    return of(place, item, dimension);
  }

  private static JsonNode orEmpty(JsonNode metadata) {
    return metadata.isMissingNode() || metadata.isNull()
        ? Json.MAPPER.createObjectNode()
        : metadata;
  }
}
