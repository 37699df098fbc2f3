package io.jepa4j.trainer.text;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.jepa4j.core.error.Jepa4jException;
import io.jepa4j.core.storage.Json;
import io.jepa4j.core.table.Table;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.stream.Stream;

/**
 * JSON Lines, or one array of objects, as a table. Its header holds the keys of the first objects.
 */
final class JsonRows {
  private static final int SAMPLE = 200;

  private record Numbered(long line, JsonNode object) {}

  private final BufferedReader text;
  private final BiConsumer<Long, String> skip;
  private final Iterator<Numbered> objects;
  private final List<Numbered> first = new ArrayList<>();
  private final Set<String> keys = new LinkedHashSet<>();
  private long number;

  JsonRows(BufferedReader text, BiConsumer<Long, String> skip) {
    this.text = text;
    this.skip = skip;
    objects = objects().iterator();
    while (first.size() < SAMPLE && objects.hasNext()) {
      first.add(objects.next());
      first.get(first.size() - 1).object().fieldNames().forEachRemaining(keys::add);
    }
  }

  Table.Row header() {
    return new Table.Row(0, List.copyOf(keys));
  }

  List<Table.Row> sample() {
    return keys.isEmpty() ? List.of() : first.stream().map(this::row).toList();
  }

  /** Every row, those of the sample too. It can be read once. */
  Stream<Table.Row> rows() {
    return Stream.concat(first.stream(), streamOf(objects)).map(this::row);
  }

  private Table.Row row(Numbered row) {
    return new Table.Row(
        row.line(), keys.stream().map(key -> row.object().path(key).asText("").strip()).toList());
  }

  private Stream<Numbered> objects() {
    try {
      text.mark(1);
      boolean array = text.read() == '[';
      text.reset();
      return array
          ? streamOf(Json.MAPPER.readerFor(JsonNode.class).<JsonNode>readValues(text))
              .map(node -> new Numbered(++number, flat(node)))
          : text.lines().map(this::parse).filter(Optional::isPresent).map(Optional::orElseThrow);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private Optional<Numbered> parse(String line) {
    number++;
    try {
      return line.isBlank()
          ? Optional.empty()
          : Optional.of(new Numbered(number, flat(Json.MAPPER.readTree(line))));
    } catch (JsonProcessingException e) {
      skip.accept(number, "it is not JSON");
      return Optional.empty();
    }
  }

  /** A bare string is a text, and a chat is its last question and answer. */
  private static JsonNode flat(JsonNode node) {
    ObjectNode row =
        node instanceof ObjectNode object
            ? object
            : Json.MAPPER.createObjectNode().put("text", node.asText(""));
    for (JsonNode message : node.path("messages")) {
      row.set(
          message.path("role").asText().equals("assistant") ? "answer" : "question",
          message.get("content"));
    }
    return row;
  }

  /** Jackson's iterator wraps what is wrong with an array in a bare RuntimeException. */
  private <T> Stream<T> streamOf(Iterator<T> items) {
    return Stream.generate(
            () -> {
              try {
                return items.hasNext() ? Optional.of(items.next()) : Optional.<T>empty();
              } catch (RuntimeException e) {
                throw e.getCause() instanceof JsonProcessingException cause
                    ? Jepa4jException.Kind.UNREADABLE
                        .because(
                            "the JSON breaks off after %d objects (%s). Mend it, or fetch it"
                                + " again.",
                            number, cause.getOriginalMessage())
                        .from(e)
                    : e;
              }
            })
        .takeWhile(Optional::isPresent)
        .map(Optional::orElseThrow);
  }
}
